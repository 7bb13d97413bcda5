package dev.holdfast.internal.protocol.message;

import dev.holdfast.internal.store.ReplicaInfo;
import dev.holdfast.internal.store.ReplicaSettings;
import java.time.Instant;
import java.util.List;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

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
      boolean unreported,
      String tokenId,
      @Nullable String tokenName) {}

  public static ReplicaList of(
      List<ReplicaInfo> replicas, Function<String, @Nullable String> tokenNames) {
    return new ReplicaList(
        replicas.stream().map(each -> entry(each, tokenNames.apply(each.owner()))).toList());
  }

  private static Entry entry(ReplicaInfo replica, @Nullable String tokenName) {
    ReplicaSettings settings = replica.settings();
    return new Entry(
        replica.id(),
        settings.name(),
        settings.durable(),
        Leases.seconds(settings.lease()),
        replica.lastSeen(),
        replica.holdings(),
        replica.unreported(),
        replica.owner(),
        tokenName);
  }
}
