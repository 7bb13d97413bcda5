package dev.holdfast.internal.federation;

import dev.holdfast.internal.engine.format.ByteSink;
import dev.holdfast.internal.engine.format.ByteSource;
import dev.holdfast.internal.engine.state.RuntimeEnvironment;
import dev.holdfast.internal.federation.FederationReport.Outcome;
import dev.holdfast.internal.federation.cycles.CycleCollector;
import dev.holdfast.internal.federation.cycles.CycleSearchResult;
import dev.holdfast.internal.federation.messaging.MessageTopic;
import dev.holdfast.internal.federation.messaging.Messenger;
import dev.holdfast.internal.store.error.StoreException;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Collection;
import java.util.Deque;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.TreeSet;
import java.util.function.Function;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * One collection over all services that this one's peers lead to. In each round, every service
 * whose scions have changed collects and sends its reference lists, and then the cuts detector
 * runs. The collection only starts work that is safe by itself, so it may end at any point.
 *
 * <p>One thread runs it. Any thread may cancel it, or ask for its report.
 */
final class FederationCollection {
  /**
   * A search that settles leaves only garbage that leads to no other service. The next round drops
   * its scions, and the one after reclaims it. What later rounds find, clients have made since.
   */
  private static final int ENOUGH_SETTLED_ROUNDS = 4;

  private static final int MOST_ROUNDS = 10;

  /** A service that a survey has named. */
  private static final class Service {
    final String identity;
    String name;
    boolean hasCollected;
    long reclaimed;
    String mark = "";
    boolean bound;
    boolean deferred;
    List<String> untold = List.of();

    /** Why it takes no further part, or null while it does. */
    @Nullable String absence;

    Service(String identity, String name) {
      this.identity = identity;
      this.name = name;
    }
  }

  private final Messenger messenger;
  private final CycleCollector cycles;
  private final Map<String, Service> services = new LinkedHashMap<>();
  private final Set<String> silent = new TreeSet<>();
  private List<String> unsearched = List.of();

  /**
   * The latest rounds in a row whose search dealt with all cycles, and lacked no reference list.
   */
  private int settled;

  private volatile boolean cancelled;
  private volatile FederationReport report =
      new FederationReport(Outcome.RUNNING, List.of(), List.of(), List.of());

  FederationCollection(Messenger messenger, CycleCollector cycles) {
    this.messenger = messenger;
    this.cycles = cycles;
  }

  FederationReport run() {
    try {
      survey();
      publish(runRounds(), List.of());
      return report;
    } catch (RuntimeException e) {
      fail(e);
      throw e;
    }
  }

  void fail(RuntimeException cause) {
    publish(Outcome.FAILED, List.of(RuntimeEnvironment.failure(cause).getMessage()));
  }

  FederationReport report() {
    return report;
  }

  void cancel() {
    cancelled = true;
  }

  private void survey() {
    Deque<Service> waiting = new ArrayDeque<>(List.of(add(messenger.identity(), "")));
    Map<String, String> holders = new LinkedHashMap<>();
    while (!waiting.isEmpty() && !cancelled) {
      Service service = waiting.remove();
      Survey survey = ask(service, MessageTopic.SURVEY, new ByteSink(), Survey::readFrom);
      if (survey != null) {
        service.name = survey.name();
        survey.holders().forEach(holders::putIfAbsent);
        survey
            .peers()
            .forEach(
                (identity, name) -> {
                  if (!services.containsKey(identity)) {
                    waiting.add(add(identity, name));
                  }
                });
      }
    }
    holders.keySet().removeAll(services.keySet());
    holders.forEach(
        (identity, name) -> add(identity, name).absence = "no peer that answers leads to it");
  }

  private Outcome runRounds() {

    for (int round = 0; round < MOST_ROUNDS; round++) {
      boolean collected = false;
      for (Service service : present()) {
        collected |= !cancelled && collectIn(service);
        publish(Outcome.RUNNING, List.of());
      }
      if (cancelled) {
        return Outcome.CANCELLED;
      }
      if (!collected && settled > 0) {
        return Outcome.COMPLETED;
      }
      settled = search() ? settled + 1 : 0;
      if (settled == ENOUGH_SETTLED_ROUNDS) {
        return Outcome.COMPLETED;
      }
    }
    return Outcome.UNSETTLED;
  }

  /** Returns whether the service had reason to collect. */
  private boolean collectIn(Service service) {
    CollectionTurn turn =
        ask(
            service,
            MessageTopic.COLLECT,
            new ByteSink().putText(service.mark).putTexts(silent),
            CollectionTurn::readFrom);
    if (turn == null) {
      return false;
    }
    service.reclaimed += turn.reclaimed();
    service.mark = turn.mark();
    service.bound = turn.bound();
    if (!turn.untold().containsAll(service.untold)) {
      settled = 0;
    }
    service.untold = turn.untold();
    service.hasCollected |= turn.result() != CollectionTurn.Result.PAUSED;
    switch (turn.result()) {
      case COLLECTED -> service.deferred = turn.deferred();
      case PAUSED -> dropOut(service, "its collector is paused");
      case CANCELLED -> dropOut(service, "its collection was cancelled");
      case UNCHANGED -> {}
    }
    return turn.result() == CollectionTurn.Result.COLLECTED;
  }

  /** Returns whether it has dealt with all cycles among the services that are present. */
  private boolean search() {
    List<Service> present = present();
    Set<String> free =
        present.stream().filter(it -> !it.bound).map(it -> it.identity).collect(Collectors.toSet());
    CycleSearchResult found = cycles.detectAmong(free, silent);
    for (Service service : present) {
      service.reclaimed += found.reclaimedIn().getOrDefault(service.identity, 0L);
    }
    unsearched = found.silent();
    return found.outcome() != CycleSearchResult.Outcome.CALLED_OFF
        && free.size() == present.size()
        && found.silent().stream().noneMatch(free::contains);
  }

  /** Returns the answer, or null if another service gave none. */
  private <T> @Nullable T ask(
      Service service, MessageTopic topic, ByteSink content, Function<ByteSource, T> reader) {
    try {
      return reader.apply(messenger.ask(service.identity, topic, content));
    } catch (StoreException e) {
      if (isSelf(service)) {
        throw e;
      }
      silent.add(service.identity);
      dropOut(
          service,
          e.getCause() instanceof StoreException cause ? cause.getMessage() : e.getMessage());
      return null;
    }
  }

  private void dropOut(Service service, String reason) {
    service.absence = reason;
    if (isSelf(service)) {
      cancel();
    }
  }

  private boolean isSelf(Service service) {
    return service.identity.equals(messenger.identity());
  }

  private Service add(String identity, String name) {
    return services.computeIfAbsent(identity, key -> new Service(identity, name));
  }

  private List<Service> present() {
    return services.values().stream().filter(it -> it.absence == null).toList();
  }

  private void publish(Outcome outcome, List<String> failures) {
    Collection<Service> all = services.values();
    report =
        new FederationReport(
            outcome,
            all.stream()
                .filter(it -> it.hasCollected)
                .map(it -> new FederationReport.Share(it.name, it.identity, it.reclaimed))
                .toList(),
            all.stream()
                .filter(it -> it.absence != null && !isSelf(it))
                .map(it -> it.name)
                .toList(),
            Stream.concat(
                    failures.stream(),
                    all.stream()
                        .flatMap(
                            it ->
                                warningsOf(it).stream()
                                    .map(text -> StoreException.quote(it.name) + ": " + text)))
                .toList());
  }

  private List<String> warningsOf(Service service) {
    if (service.absence != null) {
      return List.of(service.absence);
    }
    List<String> warnings = new ArrayList<>();
    service.untold.forEach(
        peer ->
            warnings.add(
                "its peer " + StoreException.quote(peer) + " did not take its reference list"));
    if (service.deferred) {
      warnings.add(
          "an open transaction or snapshot, the history, a tag, or a replica that has yet to report may hold garbage back");
    }
    if (service.bound) {
      warnings.add("it waits for the outcome of another search for cycles");
    }
    if (unsearched.contains(service.identity)) {
      warnings.add("the search for cycles did not reach it");
    }
    return warnings;
  }
}
