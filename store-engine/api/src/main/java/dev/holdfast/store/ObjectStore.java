package dev.holdfast.store;

/** A service at its home, with what only its operator can do. Thread-safe. */
public interface ObjectStore extends ObjectService {
  /** Opens a view of the latest state for a reader in this process. It needs no lease. */
  Snapshot snapshot();

  /** Checks checksums, closure and counts on one snapshot, while commits go on. */
  Verification verify();

  Collector collector();
}
