package dev.holdfast.internal.store.collector;

import dev.holdfast.internal.store.error.StoreException;
import java.time.Duration;

/**
 * The settings of a collector, which are stored with the service.
 *
 * @param automatic whether the collector starts collections by itself
 * @param paused whether all its work stands still, also a collection under way
 * @param busyPercent the share of the time that it works while clients use the service
 * @param idlePercent the share of the time that it works while no client does
 * @param delay how long an automatic collection leaves a cut reference or a new object alone
 * @param fullInterval the least time between automatic full passes
 */
public record CollectorSettings(
    boolean automatic,
    boolean paused,
    int busyPercent,
    int idlePercent,
    Duration delay,
    Duration fullInterval) {

  public static final CollectorSettings DEFAULTS =
      new CollectorSettings(true, false, 20, 100, Duration.ofSeconds(30), Duration.ofSeconds(60));

  public CollectorSettings {
    check("busyPercent", busyPercent, 1, 100);
    check("idlePercent", idlePercent, 1, 100);
    check("delaySeconds", delay.toSeconds(), 0, Duration.ofDays(1).toSeconds());
    check("fullIntervalSeconds", fullInterval.toSeconds(), 0, Duration.ofDays(366).toSeconds());
  }

  public CollectorSettings automaticOn() {
    return new CollectorSettings(true, paused, busyPercent, idlePercent, delay, fullInterval);
  }

  public CollectorSettings automaticOff() {
    return new CollectorSettings(false, paused, busyPercent, idlePercent, delay, fullInterval);
  }

  public CollectorSettings pause() {
    return new CollectorSettings(automatic, true, busyPercent, idlePercent, delay, fullInterval);
  }

  public CollectorSettings resume() {
    return new CollectorSettings(automatic, false, busyPercent, idlePercent, delay, fullInterval);
  }

  public CollectorSettings withThrottle(int busyPercent, int idlePercent) {
    return new CollectorSettings(automatic, paused, busyPercent, idlePercent, delay, fullInterval);
  }

  public CollectorSettings withSchedule(Duration delay, Duration fullInterval) {
    return new CollectorSettings(automatic, paused, busyPercent, idlePercent, delay, fullInterval);
  }

  private static void check(String name, long value, long least, long most) {
    if (value < least || value > most) {
      throw StoreException.invalid(
          "%s is %d; it must be from %d to %d".formatted(name, value, least, most));
    }
  }
}
