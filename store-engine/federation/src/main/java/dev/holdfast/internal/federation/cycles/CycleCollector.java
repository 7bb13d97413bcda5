package dev.holdfast.internal.federation.cycles;

import dev.holdfast.internal.engine.EngineParts;
import dev.holdfast.internal.engine.format.IdSet;
import dev.holdfast.internal.engine.peer.Scions;
import dev.holdfast.internal.engine.state.RuntimeEnvironment;
import dev.holdfast.internal.federation.cycles.CycleSearchResult.Method;
import dev.holdfast.internal.federation.cycles.CycleSearchResult.Outcome;
import dev.holdfast.internal.federation.messaging.Messenger;
import dev.holdfast.internal.federation.messaging.PeerClock;
import dev.holdfast.internal.store.collector.CollectorSettings;
import dev.holdfast.internal.store.error.StoreException;
import java.time.Duration;
import java.time.Instant;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.OptionalLong;
import java.util.Set;
import java.util.function.Predicate;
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
    BacktraceDetector backtrace = new BacktraceDetector(messenger, summaries);
    detectors =
        Map.of(
            Method.CUTS,
            new CutsDetector(messenger, summaries),
            Method.ALGEBRA,
            new AlgebraDetector(messenger, summaries, backtrace),
            Method.BACKTRACE,
            backtrace);
    agreement = new CycleAgreement(parts, messenger, clock);
    vote = new AgreementVote(parts, messenger);
    lastScheduled = now();
  }

  /** Refuses a search that could find nothing, whatever the other services say. */
  public void check(OptionalLong suspect) {
    if (suspect.isPresent()
        && (suspect.getAsLong() >= IdSet.ID_LIMIT
            || !parts.store().isReadable(suspect.getAsLong()))) {
      throw StoreException.notFound(
          "the suspect, object " + suspect.getAsLong() + ", was collected or never existed");
    }
    parts.collector().checkNotPaused();
  }

  /** Searches now. With a suspect, only the garbage that leads to that object is reclaimed. */
  public CycleSearchResult detect(Method method, OptionalLong suspect) {
    check(suspect);
    GlobalId suspectId =
        suspect.isPresent()
            ? new GlobalId(parts.store().header().epoch(), suspect.getAsLong())
            : null;
    return remember(run(method, new CycleSearch(environment.newId(), false, suspectId)));
  }

  /**
   * Searches with the cuts detector, and reclaims only in the given services.
   *
   * @param silent services that are known not to answer, and are not called
   */
  public CycleSearchResult detectAmong(Set<String> services, Set<String> silent) {
    Absences absent = new Absences();
    absent.silent().addAll(silent);
    return rememberFinding(
        run(
            Method.CUTS,
            new CycleSearch(environment.newId(), false, null),
            services::contains,
            absent));
  }

  /**
   * Waits a while if this service has voted in another search. Returns whether it is still bound.
   */
  public boolean staysBound() {
    return vote.staysOpen();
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
      rememberFinding(result);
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
    return run(method, search, service -> true, new Absences());
  }

  private CycleSearchResult run(
      Method method, CycleSearch search, Predicate<String> takesPart, Absences absent) {
    Instant started = now();
    Summary evidence =
        Objects.requireNonNull(detectors.get(method)).investigate(search, absent.silent());
    evidence.leaveOut(takesPart.negate());
    Set<PeerLink> proposed = Set.of();
    Map<String, Long> reclaimed = Map.of();
    // A service that turns out to be absent must not keep the cycles of the others.
    for (Set<PeerLink> garbage = garbageIn(evidence, search);
        reclaimed.isEmpty() && !garbage.isEmpty() && !garbage.equals(proposed);
        garbage = garbageIn(evidence, search)) {
      proposed = garbage;
      reclaimed = agreement.reclaim(proposed, evidence, search, absent);
      evidence.leaveOut(absent::contains);
    }
    Outcome outcome =
        proposed.isEmpty()
            ? Outcome.NOTHING_FOUND
            : reclaimed.isEmpty() ? Outcome.CALLED_OFF : Outcome.RECLAIMED;
    return new CycleSearchResult(
        method,
        search.automatic(),
        outcome,
        started,
        Duration.between(started, now()).toMillis(),
        CycleAgreement.servicesOf(proposed),
        proposed.size(),
        reclaimed,
        List.copyOf(absent.silent()),
        List.copyOf(absent.paused()));
  }

  private static Set<PeerLink> garbageIn(Summary evidence, CycleSearch search) {
    Set<PeerLink> garbage = evidence.garbage();
    if (search.suspect() != null) {
      Set<GlobalId> relevant = evidence.leadingTo(List.of(search.suspect()));
      garbage.removeIf(link -> !relevant.contains(link.target()));
    }
    return garbage;
  }

  private CycleSearchResult rememberFinding(CycleSearchResult result) {
    return result.outcome() == Outcome.NOTHING_FOUND ? result : remember(result);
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
