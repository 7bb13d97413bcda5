package dev.holdfast.internal.server.keyvalue;

import java.util.List;
import java.util.Optional;

/**
 * Small values by name, in folders. Folders and names are lower-case letters, digits and hyphens.
 * Each change is synced when it returns. Thread-safe.
 */
public interface KeyValueStore {
  /** Returns the names in ascending order. */
  List<String> names(String folder);

  Optional<byte[]> find(String folder, String name);

  void put(String folder, String name, byte[] content);

  /** Returns whether the value existed. Of several concurrent calls, only one returns true. */
  boolean remove(String folder, String name);
}
