package dev.holdfast.internal.store.registration;

import java.time.Duration;

/**
 * What a replica registers as.
 *
 * @param name for operators; it need not be unique
 * @param durable whether its holdings are synced before each answer, so that they outlast a restart
 *     of the service without a report
 * @param lease how long it keeps its holdings without a sign of life
 */
public record RegistrationSettings(String name, boolean durable, Duration lease) {
  public static final Duration DEFAULT_LEASE = Duration.ofSeconds(60);
}
