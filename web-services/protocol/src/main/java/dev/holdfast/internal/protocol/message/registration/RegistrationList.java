package dev.holdfast.internal.protocol.message.registration;

import dev.holdfast.internal.protocol.wire.WireLeases;
import dev.holdfast.internal.store.registration.RegistrationInfo;
import dev.holdfast.internal.store.registration.RegistrationSettings;
import java.time.Instant;
import java.util.List;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/** The registered clients of one service. */
public record RegistrationList(List<Entry> replicas) {
  /** The wire form of a {@link RegistrationInfo}. */
  public record Entry(
      String id,
      String name,
      boolean durable,
      long leaseSeconds,
      Instant lastSeen,
      boolean unseen,
      long holdings,
      boolean unreported,
      String tokenId,
      @Nullable String tokenName,
      @Nullable Integer setAside) {}

  public static RegistrationList of(
      List<RegistrationInfo> replicas, Function<String, @Nullable String> tokenNames) {
    return new RegistrationList(
        replicas.stream().map(each -> entry(each, tokenNames.apply(each.owner()))).toList());
  }

  private static Entry entry(RegistrationInfo replica, @Nullable String tokenName) {
    RegistrationSettings settings = replica.settings();
    return new Entry(
        replica.id(),
        settings.name(),
        settings.durable(),
        WireLeases.seconds(settings.lease()),
        replica.lastSeen(),
        replica.unseen(),
        replica.holdings(),
        replica.unreported(),
        replica.owner(),
        tokenName,
        replica.setAside().isPresent() ? replica.setAside().getAsInt() : null);
  }
}
