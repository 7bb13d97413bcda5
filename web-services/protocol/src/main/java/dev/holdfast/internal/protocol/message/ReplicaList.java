package dev.holdfast.internal.protocol.message;

import dev.holdfast.store.ReplicaInfo;
import dev.holdfast.store.ReplicaSettings;
import java.time.Instant;
import java.util.List;

/** The replicas of one service. */
public record ReplicaList(List<Entry> replicas) {
  /** A {@link ReplicaInfo} as it travels. */
  public record Entry(
      String id,
      String name,
      boolean durable,
      long leaseSeconds,
      Instant lastSeen,
      long holdings,
      boolean unreported) {}

  public static ReplicaList of(List<ReplicaInfo> replicas) {
    return new ReplicaList(replicas.stream().map(ReplicaList::entry).toList());
  }

  private static Entry entry(ReplicaInfo replica) {
    ReplicaSettings settings = replica.settings();
    return new Entry(
        replica.id(),
        settings.name(),
        settings.durable(),
        Leases.seconds(settings.lease()),
        replica.lastSeen(),
        replica.holdings(),
        replica.unreported());
  }
}
