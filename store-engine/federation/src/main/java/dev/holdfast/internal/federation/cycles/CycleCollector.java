package dev.holdfast.internal.federation.cycles;

import dev.holdfast.internal.engine.Port;
import dev.holdfast.internal.engine.border.Border;
import dev.holdfast.internal.federation.talk.Messenger;
import dev.holdfast.internal.federation.talk.PeerClock;
import dev.holdfast.internal.store.CollectorSettings;
import java.time.Duration;
import java.time.Instant;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.OptionalLong;
import java.util.Set;
import java.util.TreeSet;
import java.util.stream.Stream;

/** Finds and reclaims the garbage cycles that one service is part of. Thread-safe. */
public final class CycleCollector {
  private static final int REMEMBERED = 50;

  /** Scheduled searches take at most about one part in so many of the time. */
  private static final int TIME_SHARE = 20;

  private final Port port;
  private final Summaries summaries;
  private final Map<Detection.Method, Detector> detectors;
  private final Agreement agreement;
  private final Ballot ballot;
  private volatile List<Detection> history = List.of();

  // For the thread that tends it.
  private Instant lastScheduled;
  private long lastTookMillis;
  private double jitter;

  public CycleCollector(Port port, Messenger messenger, PeerClock clock) {
    this.port = port;
    summaries = new Summaries(port, clock);
    detectors =
        Map.of(
            Detection.Method.CUTS,
            new Cuts(messenger, summaries),
            Detection.Method.ALGEBRA,
            new Algebra(messenger, summaries),
            Detection.Method.BACKTRACE,
            new Backtrace(messenger, summaries));
    agreement = new Agreement(port, messenger, clock);
    ballot = new Ballot(port, messenger);
    lastScheduled = now();
  }

  /**
   * @param suspect if given, only garbage that leads to this object counts
   */
  public Detection detect(Detection.Method method, OptionalLong suspect) {
    Place place =
        suspect.isPresent() ? new Place(port.store().header().epoch(), suspect.getAsLong()) : null;
    return remember(run(method, new Inquiry(port.store().surroundings().newId(), false, place)));
  }

  /** Newest first. Scheduled searches that found nothing are left out. */
  public List<Detection> history() {
    return history;
  }

  /** Finishes what a failure left open. */
  public void finishRounds() {
    agreement.finish();
  }

  /** For one thread at a time. */
  public void searchIfDue() {
    summaries.forgetOld();
    CollectorSettings settings = port.collector().settings();
    // At random, so that the members of a cycle do not keep calling off each other's rounds.
    long pauseMillis =
        (long)
            (Math.max(settings.fullInterval().toMillis(), lastTookMillis * TIME_SHARE)
                * (1 + jitter));
    if (settings.automatic()
        && !settings.paused()
        && Duration.between(lastScheduled, now()).toMillis() >= pauseMillis
        && mayBeInACycle()) {
      jitter = port.store().surroundings().random().nextDouble(0.5);
      lastScheduled = now();
      Detection detection =
          run(Detection.Method.CUTS, new Inquiry(port.store().surroundings().newId(), true, null));
      lastTookMillis = Math.min(detection.millis(), Duration.ofMinutes(3).toMillis());
      if (detection.outcome() != Detection.Outcome.NOTHING_FOUND) {
        remember(detection);
      }
    }
  }

  public boolean hasOpenRounds() {
    return agreement.hasOpenRounds();
  }

  /** Ends the rounds that wait for a service that is lost for good. */
  public void abandon() {
    agreement.abandon();
    ballot.abandon();
  }

  private Detection run(Detection.Method method, Inquiry inquiry) {
    Instant started = now();
    Set<String> silent = new TreeSet<>();
    Summary evidence = Objects.requireNonNull(detectors.get(method)).investigate(inquiry, silent);
    Set<Link> garbage = evidence.garbage();
    if (inquiry.suspect() != null) {
      Set<Place> relevant = evidence.leadingTo(List.of(inquiry.suspect()));
      garbage.removeIf(link -> !relevant.contains(link.target()));
    }
    OptionalLong reclaimed =
        garbage.isEmpty()
            ? OptionalLong.empty()
            : agreement.reclaim(garbage, evidence, inquiry, silent);
    Detection.Outcome outcome =
        garbage.isEmpty()
            ? Detection.Outcome.NOTHING_FOUND
            : reclaimed.isPresent() ? Detection.Outcome.RECLAIMED : Detection.Outcome.CALLED_OFF;
    return new Detection(
        method,
        inquiry.automatic(),
        outcome,
        started,
        Duration.between(started, now()).toMillis(),
        Agreement.servicesOf(garbage),
        garbage.size(),
        reclaimed.orElse(0),
        List.copyOf(silent));
  }

  private boolean mayBeInACycle() {
    Border border = port.border();
    synchronized (port.store()) {
      return !border.peers().all().isEmpty()
          && border.scions().holders().stream()
              .anyMatch(holder -> !border.scions().of(holder).isEmpty());
    }
  }

  private synchronized Detection remember(Detection detection) {
    history = Stream.concat(Stream.of(detection), history.stream()).limit(REMEMBERED).toList();
    return detection;
  }

  private Instant now() {
    return port.store().surroundings().clock().instant();
  }
}
