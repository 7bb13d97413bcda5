package dev.holdfast.store;

import java.util.List;

/** A service at its home, with what only its operator can do. Thread-safe. */
public interface ObjectStore extends ObjectService {
  /** Opens a view of the latest state for a reader in this process. It needs no lease. */
  Snapshot snapshot();

  /** Checks checksums, closure and counts on one snapshot, while commits go on. */
  Verification verify();

  Collector collector();

  /** Why an object is alive; {@link ErrorCode#NOT_FOUND} if it cannot be read. */
  Retainers retainers(long id);

  List<ReplicaInfo> replicas();

  List<TransactionInfo> transactions();
}
