package dev.holdfast.internal.federation.cycles;

import dev.holdfast.internal.engine.Port;
import dev.holdfast.internal.federation.talk.PeerClock;
import java.time.Duration;
import java.time.Instant;
import java.util.LinkedHashMap;
import java.util.Map;

/**
 * This service's summaries. An inquiry that comes by again gets the same one, for a while.
 * Thread-safe.
 */
final class Summaries {
  private static final int KEPT = 8;
  private static final Duration LIFE = Duration.ofMinutes(1);

  private record Kept(Summary summary, Instant used) {}

  private final Port port;
  private final PeerClock clock;
  private final Map<String, Kept> byInquiry = new LinkedHashMap<>();

  Summaries(Port port, PeerClock clock) {
    this.port = port;
    this.clock = clock;
  }

  /** Not to be changed. */
  Summary of(Inquiry inquiry) {
    Kept known;
    synchronized (this) {
      known = byInquiry.remove(inquiry.id());
    }
    Summary summary = known != null ? known.summary() : Summarizer.run(port, inquiry, clock.next());
    synchronized (this) {
      byInquiry.put(inquiry.id(), new Kept(summary, now()));
      if (byInquiry.size() > KEPT) {
        byInquiry.remove(byInquiry.keySet().iterator().next());
      }
    }
    return summary;
  }

  synchronized void forgetOld() {
    byInquiry.values().removeIf(kept -> kept.used().plus(LIFE).isBefore(now()));
  }

  private Instant now() {
    return port.store().surroundings().clock().instant();
  }
}
