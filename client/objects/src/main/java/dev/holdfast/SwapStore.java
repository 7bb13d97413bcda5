package dev.holdfast;

import dev.holdfast.internal.client.HttpSwapStore;
import dev.holdfast.internal.client.swap.DirectorySwapStore;
import java.io.IOException;
import java.net.URI;
import java.nio.file.Path;
import java.util.Objects;

/**
 * Keeps clusters of objects that have left the heap, for as long as their store is open. A key is
 * letters, digits and hyphens, and is put only once. It must be thread-safe.
 */
public interface SwapStore {
  /** A file for each cluster, in a directory that is made when it is first needed. */
  static SwapStore directory(Path directory) {
    return new DirectorySwapStore(Objects.requireNonNull(directory));
  }

  /** {@code PUT}, {@code GET} and {@code DELETE} on the key below a URL. */
  static SwapStore http(URI base) {
    return HttpSwapStore.at(base);
  }

  void put(String key, byte[] cluster) throws IOException;

  byte[] get(String key) throws IOException;

  void drop(String key) throws IOException;
}
