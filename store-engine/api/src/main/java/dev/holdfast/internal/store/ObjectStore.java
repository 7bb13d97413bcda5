package dev.holdfast.internal.store;

import dev.holdfast.internal.store.collector.Collector;
import dev.holdfast.internal.store.commit.Transaction;
import dev.holdfast.internal.store.commit.TransactionInfo;
import dev.holdfast.internal.store.error.ErrorCode;
import dev.holdfast.internal.store.fetch.Snapshot;
import dev.holdfast.internal.store.history.AsOf;
import dev.holdfast.internal.store.registration.RegistrationInfo;
import dev.holdfast.internal.store.registration.RegistrationSettings;
import java.io.IOException;
import java.io.OutputStream;
import java.time.Duration;
import java.util.List;
import java.util.Optional;
import java.util.OptionalLong;

/** A service in the process that stores it, with the calls for its operator. Thread-safe. */
public interface ObjectStore extends ObjectService {
  /** Opens a view of the latest state for a reader in this process. It needs no lease. */
  Snapshot snapshot();

  /** As {@link #snapshot()}, of a kept state. */
  Snapshot snapshot(AsOf state);

  /** As {@link #snapshot()}, of the state that an open transaction reads. */
  Snapshot snapshotOf(String transaction);

  /** Checks checksums, closure and counts on one snapshot, while commits go on. */
  Verification verify();

  /**
   * Writes every readable object as of one commit, in the backup format, while commits and
   * collections go on. The stream is left open. The backup fails as {@link ErrorCode#EXPIRED} only
   * if the stream accepts no bytes for ten minutes.
   */
  void backUp(OutputStream file) throws IOException;

  Collector collector();

  /** Counts the readable objects by type, commonest first. The call reads every object. */
  List<TypeCount> types();

  /** As {@link #begin(Duration, OptionalLong)}, and remembers who asked. */
  Transaction begin(Duration lease, OptionalLong since, String owner);

  /** As {@link #begin(Duration, AsOf)}, and remembers who asked. */
  Transaction begin(Duration lease, AsOf state, String owner);

  /** As {@link #register(RegistrationSettings)}, and remembers who asked. */
  String register(RegistrationSettings settings, String owner);

  /** Renews a registration's lease, and changes nothing else. */
  void renew(String replica);

  /** Returns the owner of a transaction or registration, or empty if it has ended. */
  Optional<String> ownerOf(String id);

  List<RegistrationInfo> replicas();

  List<TransactionInfo> transactions();
}
