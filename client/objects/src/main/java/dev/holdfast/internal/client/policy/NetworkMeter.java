package dev.holdfast.internal.client.policy;

import java.util.Map;
import java.util.Objects;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/** Estimates a connection from the calls on it. Thread-safe. */
public final class NetworkMeter {
  /** A smaller call is all round trip. */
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
      // The server's own work only adds to it, so it falls faster than it rises.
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
