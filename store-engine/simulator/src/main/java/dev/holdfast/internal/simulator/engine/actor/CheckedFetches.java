package dev.holdfast.internal.simulator.engine.actor;

import dev.holdfast.internal.simulator.SeededRandom;
import dev.holdfast.internal.simulator.SmallIdSet;
import dev.holdfast.internal.simulator.Violation;
import dev.holdfast.internal.simulator.engine.model.AnswerChecks;
import dev.holdfast.internal.simulator.engine.model.Model;
import dev.holdfast.internal.simulator.engine.model.Promise;
import dev.holdfast.internal.simulator.engine.model.Situation;
import dev.holdfast.internal.simulator.engine.model.TraceWording;
import dev.holdfast.internal.simulator.engine.world.TracedCalls;
import dev.holdfast.internal.simulator.engine.world.World;
import dev.holdfast.internal.store.error.StoreException;
import dev.holdfast.internal.store.fetch.FetchRequest;
import dev.holdfast.internal.store.fetch.Graph;
import java.time.Duration;
import java.util.Optional;
import java.util.function.Function;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;

/** Fetches for any kind of client, and checks the answers. */
record CheckedFetches(World world, TracedCalls calls) {

  /** Returns a random request, which may name known objects, garbage and collected objects. */
  FetchRequest request(SmallIdSet known) {
    SeededRandom random = world.random();
    Model model = world.model();
    SmallIdSet named = new SmallIdSet();
    for (int i = random.oneOf(1, 1, 2); i > 0; i--) {
      SmallIdSet choices =
          switch (random.below(16)) {
            case 0 -> model.gone();
            case 1, 2, 3, 4, 5 -> model.unrooted();
            case 6, 7, 8, 9, 10 -> known;
            default -> model.readable();
          };
      named.add(random.pick(choices.isEmpty() ? model.readable() : choices));
    }
    return FetchRequest.of(named.toList())
        .withDepth(random.oneOf(0, 0, 1, 2, FetchRequest.ALL))
        .withLimit(random.oneOf(1, 4, 100));
  }

  /**
   * Fetches and checks a graph. Returns empty if the fetch failed for a valid reason.
   *
   * @param seq the commit that the graph must show
   * @param over tells whether a failure means that the client's session has rightly ended
   */
  Optional<Graph> fetch(
      FetchRequest request,
      long seq,
      Function<FetchRequest, Graph> from,
      Predicate<StoreException> over) {
    Model model = world.model();
    Optional<Graph> answer =
        calls.make(
            () -> "fetch " + TraceWording.of(request),
            () -> from.apply(request),
            failure ->
                AnswerChecks.justifyNotFound(model, request, seq, failure)
                    || world.isSnapshotOverflow(failure)
                    || over.test(failure));
    answer.ifPresent(
        graph -> {
          SmallIdSet sent = AnswerChecks.checkGraph(model, request, graph, seq);
          // A registered client has a promise of its own, and its lease may have ended since.
          SmallIdSet lost =
              request.replica() == null ? sent.intersection(model.gone()) : new SmallIdSet();
          Violation.require(
              lost.isEmpty(),
              Violation.Kind.BROKEN_PROMISE,
              () -> lost + " were collected while they were fetched");
          world.countIf(
              graph.objects().stream()
                  .anyMatch(it -> it.version() < model.latest(it.id()).version()),
              Situation.SNAPSHOT_OF_OLD_VERSION);
        });
    return answer;
  }

  /** Fetches for a registered client, which comes to hold the graph. */
  Optional<Graph> fetchFor(
      ClientCopies client, FetchRequest request, long seq, Predicate<StoreException> over) {
    client.requestSent();
    try {
      Optional<Graph> answer =
          fetch(
              request.withReplica(client.id()),
              seq,
              world.engine()::fetch,
              over.or(client::endsWith));
      answer.ifPresent(client::fetched);
      return answer;
    } finally {
      client.requestEnded();
    }
  }

  /** Asks for changes, at once or by long poll, for the registered client if one is given. */
  void changes(@Nullable ClientCopies client) {
    Model model = world.model();
    long seq = model.seq();
    long since = Math.max(seq - world.random().oneOf(0, 0, 1, 3, 20), 0);
    Duration wait = Duration.ofSeconds(world.random().oneOf(0, 0, 3));
    String id = client == null ? null : client.id();
    Promise watch = client == null ? null : client.watch();
    long askedMillis = world.now();
    // That far back the engine reads records, and may also name the changes of a write under way.
    boolean fromRecords = since < world.service().seqAtStart();
    world.countIf(fromRecords, Situation.CHANGES_ACROSS_RESTART);
    calls.start(
        () ->
            "changes since "
                + since
                + " within "
                + wait
                + (id == null ? "" : " for " + TraceWording.replica(id)),
        () -> world.engine().changes(since, id, wait),
        failure -> client != null && client.endsWith(failure),
        changes -> {
          AnswerChecks.checkChanges(
              model, since, seq, watch == null ? model.readable() : watch.ids(), changes);
          if (!fromRecords) {
            AnswerChecks.checkOnlyChanged(model, since, changes);
          }
          Violation.require(
              !changes.changed().isEmpty() || world.now() >= askedMillis + wait.toMillis(),
              Violation.Kind.WRONG_ANSWER,
              () -> "a wait for changes ended early, with none");
          world.countIf(changes.seq() > seq, Situation.CHANGES_AWAITED);
          if (watch != null) {
            watch.end();
          }
        });
  }
}
