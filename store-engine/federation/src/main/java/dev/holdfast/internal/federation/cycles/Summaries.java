package dev.holdfast.internal.federation.cycles;

import dev.holdfast.internal.engine.EngineParts;
import dev.holdfast.internal.federation.messaging.PeerClock;
import java.time.Duration;
import java.time.Instant;
import java.util.LinkedHashMap;
import java.util.Map;

/** Caches this service's summaries, so that a returning search gets the same one. Thread-safe. */
final class Summaries {
  private static final int KEPT = 8;
  private static final Duration LIFE = Duration.ofMinutes(1);

  private record Kept(Summary summary, Instant used) {}

  private final EngineParts parts;
  private final PeerClock clock;
  private final Map<String, Kept> bySearchId = new LinkedHashMap<>();

  Summaries(EngineParts parts, PeerClock clock) {
    this.parts = parts;
    this.clock = clock;
  }

  /** The caller must not change the result. */
  Summary of(CycleSearch search) {
    Kept known;
    synchronized (this) {
      known = bySearchId.remove(search.id());
    }
    Summary summary = known != null ? known.summary() : Summarizer.run(parts, search, clock.next());
    synchronized (this) {
      bySearchId.put(search.id(), new Kept(summary, parts.store().now()));
      if (bySearchId.size() > KEPT) {
        bySearchId.remove(bySearchId.keySet().iterator().next());
      }
    }
    return summary;
  }

  synchronized void forgetOld() {
    bySearchId.values().removeIf(kept -> kept.used().plus(LIFE).isBefore(parts.store().now()));
  }
}
