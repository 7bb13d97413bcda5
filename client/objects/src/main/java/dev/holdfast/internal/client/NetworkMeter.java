package dev.holdfast.internal.client;

import dev.holdfast.internal.client.policy.PolicyEngine;
import dev.holdfast.internal.protocol.http.HttpObjectService;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/** Estimates a connection's round trip and bandwidth from the calls on it. Thread-safe. */
public final class NetworkMeter implements HttpObjectService.Traffic {
  /** A smaller call measures the round trip, and a call of this size or more the bandwidth. */
  private static final long LARGE_BYTES = 16 << 10;

  private static final double WEIGHT_OF_LATEST = 0.3;

  private volatile @Nullable Boolean online;
  private volatile @Nullable Double roundTripMillis;
  private volatile @Nullable Double bytesPerSecond;
  private volatile long bytes;

  @Override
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

  @Override
  public synchronized void failed() {
    online = false;
  }

  public void showIn(PolicyEngine engine) {
    engine.measure("network.online", () -> online);
    engine.measure("network.roundTripMillis", () -> roundTripMillis);
    engine.measure("network.bytesPerSecond", () -> bytesPerSecond);
    engine.measure("network.bytes", () -> bytes);
  }

  private static double blend(double old, double latest) {
    return old + WEIGHT_OF_LATEST * (latest - old);
  }
}
