package dev.holdfast.internal.client.policy;

import java.util.Map;
import java.util.Objects;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/** Estimates a connection's round trip and bandwidth from the calls on it. Thread-safe. */
public final class NetworkMeter {
  /** A smaller call measures the round trip, and a call of this size or more the bandwidth. */
  private static final long LARGE_BYTES = 16 << 10;

  private static final double WEIGHT_OF_LATEST = 0.3;

  private @Nullable Boolean online;
  private @Nullable Double roundTripMillis;
  private @Nullable Double bytesPerSecond;
  private long bytes;

  /** Notes a call that was answered, with the size of both bodies. */
  public synchronized void answered(long size, long nanos) {
    online = true;
    bytes += size;
    double millis = nanos / 1e6;
    if (size < LARGE_BYTES) {
      // The server's work only adds time, so the estimate falls at once and rises slowly.
      roundTripMillis =
          roundTripMillis == null || millis < roundTripMillis
              ? millis
              : blend(roundTripMillis, millis);
    } else {
      double flowing =
          Math.max(millis - Objects.requireNonNullElse(roundTripMillis, 0.0), millis / 4);
      double rate = size / flowing * 1e3;
      bytesPerSecond = bytesPerSecond == null ? rate : blend(bytesPerSecond, rate);
    }
  }

  public synchronized void failed() {
    online = false;
  }

  public void showIn(PolicyEngine engine) {
    Map<String, Supplier<@Nullable Object>> gauges =
        Map.of(
            "network.online",
            () -> online,
            "network.roundTripMillis",
            () -> roundTripMillis,
            "network.bytesPerSecond",
            () -> bytesPerSecond,
            "network.bytes",
            () -> bytes);
    gauges.forEach(
        (name, gauge) ->
            engine.measure(
                name,
                () -> {
                  synchronized (this) {
                    return gauge.get();
                  }
                }));
  }

  private static double blend(double old, double latest) {
    return old + WEIGHT_OF_LATEST * (latest - old);
  }
}
