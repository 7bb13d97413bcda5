package dev.holdfast.internal.store.registration;

import java.time.Duration;

/**
 * The settings with which a client registers.
 *
 * @param name for operators; it need not be unique
 * @param durable whether the client's holdings are synced before each answer, so that they outlast
 *     a restart of the service without a report
 * @param lease how long the client keeps its holdings without a sign of life
 */
public record RegistrationSettings(String name, boolean durable, Duration lease) {

  /** What the name of a relay's registration starts with. */
  private static final String RELAY_PREFIX = "relay ";

  public static final Duration DEFAULT_LEASE = Duration.ofSeconds(60);

  private static final Duration RELAY_LEASE = Duration.ofDays(90);

  public static RegistrationSettings ofRelay(String name) {
    return new RegistrationSettings(RELAY_PREFIX + name, true, RELAY_LEASE);
  }

  /** A program may have such a name too, but hardly the same lease. */
  public boolean isRelay() {
    return name.startsWith(RELAY_PREFIX) && durable && lease.equals(RELAY_LEASE);
  }

  /** The name of the service, if the client {@linkplain #isRelay is a relay}. */
  public String relayName() {
    return name.substring(RELAY_PREFIX.length());
  }
}
