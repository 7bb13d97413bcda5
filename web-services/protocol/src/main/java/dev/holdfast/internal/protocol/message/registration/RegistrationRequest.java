package dev.holdfast.internal.protocol.message.registration;

import dev.holdfast.internal.protocol.wire.WireLeases;
import dev.holdfast.internal.store.registration.RegistrationSettings;
import java.time.Duration;
import org.jspecify.annotations.Nullable;

/** The request to register a client. An absent member takes its default. */
public record RegistrationRequest(
    @Nullable String name, boolean durable, @Nullable Long leaseSeconds) {
  public RegistrationRequest {
    WireLeases.check(leaseSeconds);
  }

  public static RegistrationRequest of(RegistrationSettings settings) {
    return new RegistrationRequest(
        settings.name(), settings.durable(), WireLeases.seconds(settings.lease()));
  }

  public RegistrationSettings settings() {
    return new RegistrationSettings(
        name == null ? "unnamed" : name,
        durable,
        leaseSeconds == null
            ? RegistrationSettings.DEFAULT_LEASE
            : Duration.ofSeconds(leaseSeconds));
  }
}
