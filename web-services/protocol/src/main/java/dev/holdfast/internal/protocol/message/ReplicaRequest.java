package dev.holdfast.internal.protocol.message;

import dev.holdfast.internal.store.ReplicaSettings;
import java.time.Duration;
import org.jspecify.annotations.Nullable;

/** The request to register a replica. What is absent takes its default. */
public record ReplicaRequest(@Nullable String name, boolean durable, @Nullable Long leaseSeconds) {
  public ReplicaRequest {
    Leases.check(leaseSeconds);
  }

  public static ReplicaRequest of(ReplicaSettings settings) {
    return new ReplicaRequest(
        settings.name(), settings.durable(), Leases.seconds(settings.lease()));
  }

  public ReplicaSettings settings() {
    return new ReplicaSettings(
        name == null ? "unnamed" : name,
        durable,
        leaseSeconds == null ? ReplicaSettings.DEFAULT_LEASE : Duration.ofSeconds(leaseSeconds));
  }
}
