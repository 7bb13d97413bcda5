package dev.holdfast;

import dev.holdfast.internal.client.HttpSwapStore;
import dev.holdfast.internal.client.swap.DirectorySwapStore;
import java.io.IOException;
import java.net.URI;
import java.nio.file.Path;
import java.util.Objects;

/**
 * Keeps clusters of objects that have left the heap, while their store is open. A key consists of
 * letters, digits and hyphens, and is put only once. Implementations must be thread-safe.
 */
public interface SwapStore {
  /** Keeps each cluster in a file. The directory is created when it is first needed. */
  static SwapStore directory(Path directory) {
    return new DirectorySwapStore(Objects.requireNonNull(directory));
  }

  /** Keeps each cluster at its key below a URL, by {@code PUT}, {@code GET} and {@code DELETE}. */
  static SwapStore http(URI base) {
    return HttpSwapStore.at(base);
  }

  void put(String key, byte[] cluster) throws IOException;

  byte[] get(String key) throws IOException;

  void drop(String key) throws IOException;
}
