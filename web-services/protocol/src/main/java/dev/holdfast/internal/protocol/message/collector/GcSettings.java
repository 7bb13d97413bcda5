package dev.holdfast.internal.protocol.message.collector;

import dev.holdfast.internal.store.collector.CollectorSettings;
import java.time.Duration;
import org.jspecify.annotations.Nullable;

/** The wire form of {@link CollectorSettings}. A request may omit members; an answer has all. */
public record GcSettings(
    @Nullable Boolean automatic,
    @Nullable Boolean paused,
    @Nullable Integer busyPercent,
    @Nullable Integer idlePercent,
    @Nullable Long delaySeconds,
    @Nullable Long fullIntervalSeconds) {

  public static final GcSettings MANUAL = new GcSettings(false, null, null, null, null, null);

  public static GcSettings of(CollectorSettings settings) {
    return new GcSettings(
        settings.automatic(),
        settings.paused(),
        settings.busyPercent(),
        settings.idlePercent(),
        settings.delay().toSeconds(),
        settings.fullInterval().toSeconds());
  }

  /** Returns the old settings, changed by the members that are present. */
  public CollectorSettings applyTo(CollectorSettings old) {
    return new CollectorSettings(
        automatic == null ? old.automatic() : automatic,
        paused == null ? old.paused() : paused,
        busyPercent == null ? old.busyPercent() : busyPercent,
        idlePercent == null ? old.idlePercent() : idlePercent,
        delaySeconds == null ? old.delay() : Duration.ofSeconds(delaySeconds),
        fullIntervalSeconds == null ? old.fullInterval() : Duration.ofSeconds(fullIntervalSeconds));
  }
}
