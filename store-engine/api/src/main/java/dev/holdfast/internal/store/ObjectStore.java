package dev.holdfast.internal.store;

import dev.holdfast.internal.store.collector.Collector;
import dev.holdfast.internal.store.collector.Retainers;
import dev.holdfast.internal.store.commit.Transaction;
import dev.holdfast.internal.store.commit.TransactionInfo;
import dev.holdfast.internal.store.error.ErrorCode;
import dev.holdfast.internal.store.fetch.Snapshot;
import dev.holdfast.internal.store.registration.RegistrationInfo;
import dev.holdfast.internal.store.registration.RegistrationSettings;
import java.io.IOException;
import java.io.OutputStream;
import java.time.Duration;
import java.util.List;
import java.util.Optional;
import java.util.OptionalLong;

/** A service at its home, with what only its operator can do. Thread-safe. */
public interface ObjectStore extends ObjectService {
  /** Opens a view of the latest state for a reader in this process. It needs no lease. */
  Snapshot snapshot();

  /** Checks checksums, closure and counts on one snapshot, while commits go on. */
  Verification verify();

  /**
   * Writes every readable object as of one commit, in the backup format, while commits and
   * collections go on. The stream is left open. It is {@link ErrorCode#EXPIRED} only if the stream
   * takes nothing for ten minutes.
   */
  void backUp(OutputStream file) throws IOException;

  Collector collector();

  /** Why an object is alive; {@link ErrorCode#NOT_FOUND} if it cannot be read. */
  Retainers retainers(long id);

  /** The readable objects by type, commonest first. It reads them all. */
  List<TypeCount> types();

  /** As {@link #begin(Duration, OptionalLong)}, and remembers who asked. */
  Transaction begin(Duration lease, OptionalLong since, String owner);

  /** As {@link #register(ReplicaSettings)}, and remembers who asked. */
  String register(RegistrationSettings settings, String owner);

  /** Renews a replica's lease, and changes nothing else. */
  void renew(String replica);

  /** Who opened a transaction or registered a replica; absent if it is over. */
  Optional<String> ownerOf(String id);

  List<RegistrationInfo> replicas();

  List<TransactionInfo> transactions();
}
