package dev.holdfast.internal.federation.cycles;

import dev.holdfast.internal.engine.EngineParts;
import dev.holdfast.internal.engine.peer.Scions;
import dev.holdfast.internal.engine.state.RuntimeEnvironment;
import dev.holdfast.internal.federation.cycles.CycleSearchResult.Method;
import dev.holdfast.internal.federation.cycles.CycleSearchResult.Outcome;
import dev.holdfast.internal.federation.messaging.Messenger;
import dev.holdfast.internal.federation.messaging.PeerClock;
import dev.holdfast.internal.store.collector.CollectorSettings;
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

  /** Scheduled searches take at most about {@code 1 / TIME_SHARE} of the time. */
  private static final int TIME_SHARE = 20;

  private final EngineParts parts;
  private final RuntimeEnvironment environment;
  private final Summaries summaries;
  private final Map<Method, Detector> detectors;
  private final CycleAgreement agreement;
  private final AgreementVote vote;
  private volatile List<CycleSearchResult> history = List.of();

  // Used only by the thread that calls searchIfDue.
  private Instant lastScheduled;
  private long lastTookMillis;
  private double jitter;

  public CycleCollector(EngineParts parts, Messenger messenger, PeerClock clock) {
    this.parts = parts;
    environment = parts.store().environment();
    summaries = new Summaries(parts, clock);
    detectors =
        Map.of(
            Method.CUTS,
            new CutsDetector(messenger, summaries),
            Method.ALGEBRA,
            new AlgebraDetector(messenger, summaries),
            Method.BACKTRACE,
            new BacktraceDetector(messenger, summaries));
    agreement = new CycleAgreement(parts, messenger, clock);
    vote = new AgreementVote(parts, messenger);
    lastScheduled = now();
  }

  /** Searches now. With a suspect, only the garbage that leads to that object is reclaimed. */
  public CycleSearchResult detect(Method method, OptionalLong suspect) {
    GlobalId suspectId =
        suspect.isPresent()
            ? new GlobalId(parts.store().header().epoch(), suspect.getAsLong())
            : null;
    return remember(run(method, new CycleSearch(environment.newId(), false, suspectId)));
  }

  /** The recent results, newest first, without scheduled searches that found nothing. */
  public List<CycleSearchResult> history() {
    return history;
  }

  /** Finishes the rounds of agreement that a failure left open. */
  public void finishRounds() {
    agreement.finish();
  }

  /** Runs the scheduled search if it is due. Only one thread at a time may call this method. */
  public void searchIfDue() {
    summaries.forgetOld();
    CollectorSettings settings = parts.collector().settings();
    // The jitter keeps the members of a cycle from always calling off each other's rounds.
    long pauseMillis =
        (long)
            (Math.max(settings.fullInterval().toMillis(), lastTookMillis * TIME_SHARE)
                * (1 + jitter));
    if (settings.automatic()
        && !settings.paused()
        && Duration.between(lastScheduled, now()).toMillis() >= pauseMillis
        && mayBeInACycle()) {
      jitter = environment.random().nextDouble(0.5);
      lastScheduled = now();
      CycleSearchResult result = run(Method.CUTS, new CycleSearch(environment.newId(), true, null));
      lastTookMillis = Math.min(result.millis(), Duration.ofMinutes(3).toMillis());
      if (result.outcome() != Outcome.NOTHING_FOUND) {
        remember(result);
      }
    }
  }

  public boolean hasOpenRounds() {
    return agreement.hasOpenRounds();
  }

  /** Ends the rounds that wait for a service that is lost for good. */
  public void abandon() {
    agreement.abandon();
    vote.abandon();
  }

  private CycleSearchResult run(Method method, CycleSearch search) {
    Instant started = now();
    Set<String> silent = new TreeSet<>();
    Summary evidence = Objects.requireNonNull(detectors.get(method)).investigate(search, silent);
    Set<PeerLink> garbage = evidence.garbage();
    if (search.suspect() != null) {
      Set<GlobalId> relevant = evidence.leadingTo(List.of(search.suspect()));
      garbage.removeIf(link -> !relevant.contains(link.target()));
    }
    OptionalLong reclaimed =
        garbage.isEmpty()
            ? OptionalLong.empty()
            : agreement.reclaim(garbage, evidence, search, silent);
    Outcome outcome =
        garbage.isEmpty()
            ? Outcome.NOTHING_FOUND
            : reclaimed.isPresent() ? Outcome.RECLAIMED : Outcome.CALLED_OFF;
    return new CycleSearchResult(
        method,
        search.automatic(),
        outcome,
        started,
        Duration.between(started, now()).toMillis(),
        CycleAgreement.servicesOf(garbage),
        garbage.size(),
        reclaimed.orElse(0),
        List.copyOf(silent));
  }

  private boolean mayBeInACycle() {
    Scions scions = parts.scions();
    return parts
        .store()
        .locked(
            () ->
                !parts.peers().all().isEmpty()
                    && scions.holders().stream().anyMatch(it -> !scions.of(it).isEmpty()));
  }

  private synchronized CycleSearchResult remember(CycleSearchResult result) {
    history = Stream.concat(Stream.of(result), history.stream()).limit(REMEMBERED).toList();
    return result;
  }

  private Instant now() {
    return environment.clock().instant();
  }
}
