package dev.holdfast.internal.simulator.engine.actor;

import dev.holdfast.internal.simulator.SeededRandom;
import dev.holdfast.internal.simulator.SmallIdSet;
import dev.holdfast.internal.simulator.Violation;
import dev.holdfast.internal.simulator.engine.model.AnswerChecks;
import dev.holdfast.internal.simulator.engine.model.Model;
import dev.holdfast.internal.simulator.engine.model.PlainQuery;
import dev.holdfast.internal.simulator.engine.model.Situation;
import dev.holdfast.internal.simulator.engine.model.TraceWording;
import dev.holdfast.internal.simulator.engine.world.TracedCalls;
import dev.holdfast.internal.simulator.engine.world.World;
import dev.holdfast.internal.store.error.StoreException;
import dev.holdfast.internal.store.fetch.FetchRequest;
import dev.holdfast.internal.store.fetch.QueryRequest;
import dev.holdfast.internal.store.fetch.QueryResult;
import dev.holdfast.internal.store.query.Matches;
import dev.holdfast.internal.store.query.MembersRequest;
import dev.holdfast.internal.store.query.QueryCheck;
import dev.holdfast.internal.store.query.Search;
import dev.holdfast.internal.store.query.SetStatus;
import java.util.List;
import java.util.Optional;
import java.util.function.Consumer;
import java.util.function.Predicate;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/** Asks about sets for any kind of client, and checks the answers. */
public record CheckedQueries(World world, TracedCalls calls) {
  /** Returns a random search, which may name known objects, garbage and collected sets. */
  Search search(SmallIdSet known) {
    SeededRandom random = world.random();
    Model model = world.model();
    PlainQuery query = random.pick(List.of(PlainQuery.values()));
    SmallIdSet sets =
        switch (random.below(12)) {
          case 0 -> model.setsEver();
          case 1, 2, 3, 4, 5 -> model.setsEver().intersection(known);
          default -> model.sets();
        };
    sets = sets.isEmpty() ? model.sets() : sets;
    return sets.isEmpty() || random.oneIn(8)
        ? query.anySearch(
            random,
            Search.Scope.UNDER,
            random.oneIn(2) ? Model.ROOTS : random.pick(model.readable()))
        : query.anySearch(random, Search.Scope.IN, random.pick(sets));
  }

  /** Returns a random way to send the matches. */
  FetchRequest fetch() {
    return FetchRequest.of(List.of())
        .withDepth(world.random().oneOf(0, 0, 1))
        .withLimit(world.random().oneOf(1, 100));
  }

  /**
   * Runs and checks a query. Returns empty if it failed for a valid reason.
   *
   * @param seq the commit that the answer must show
   * @param after the last row of the page before
   * @param client comes to hold the graph
   * @param over tells whether a failure means that the client's session has rightly ended
   */
  Optional<QueryResult> query(
      QueryRequest request,
      long seq,
      PlainQuery.@Nullable Row after,
      @Nullable ClientCopies client,
      Predicate<StoreException> over) {
    Search search = request.search();
    QueryRequest sent =
        request.withFetch(fetch -> fetch.withReplica(client == null ? null : client.id()));
    return askFor(
        client,
        () -> "query " + TraceWording.of(search) + ", fetch " + TraceWording.of(sent.fetch()),
        () -> world.engine().query(sent),
        over.or(failure -> justify(failure, search.id(), seq)),
        result -> {
          checkMatches(search, seq, after, result.matches());
          AnswerChecks.checkGraph(
              world.model(), sent.fetchOf(result.matches()), result.graph(), seq);
          world.count(
              result.plan().index() == null ? Situation.QUERY_BY_SCAN : Situation.QUERY_BY_INDEX);
          if (client != null) {
            client.fetched(result.graph());
          }
        });
  }

  /** Asks what has become of the members of some sets. Returns the sets and members listed. */
  Optional<SmallIdSet> members(
      @Nullable String transaction,
      long seq,
      @Nullable ClientCopies client,
      Predicate<StoreException> over) {
    SeededRandom random = world.random();
    MembersRequest request =
        MembersRequest.of(
                world.model().setsEver().filter(set -> random.oneIn(2)).toList(),
                Math.max(seq - random.oneOf(0, 1, 3, 20, 1_000), 0))
            .withTransaction(transaction)
            .withReplica(client == null ? null : client.id());
    SmallIdSet sent = new SmallIdSet();
    return askFor(
            client,
            request::toString,
            () -> world.engine().members(request),
            over.or(world::isSnapshotOverflow),
            page -> {
              AnswerChecks.checkMembers(world.model(), request, page, seq);
              page.ranges()
                  .forEach(
                      range ->
                          sent.addAll(
                              SmallIdSet.of(range.members()).plus(SmallIdSet.of(range.set()))));
              world.countIf(request.since() > 0 && !sent.isEmpty(), Situation.MEMBERS_FOLLOWED);
              if (client != null) {
                client.named(page.stamp().orElseThrow(), sent);
              }
            })
        .map(page -> sent);
  }

  /** Asks for the state of a set's indexes. */
  public Optional<SetStatus> status(long set) {
    Model model = world.model();
    long seq = model.seq();
    List<String> ready = model.indexes().readyIn(set);
    return askFor(
        null,
        () -> "indexes of " + set,
        () -> world.engine().indexes(set),
        failure -> justify(failure, set, seq),
        status -> {
          model.indexes().checkStatus(set, seq, status);
          status
              .indexes()
              .forEach(
                  (name, index) -> {
                    Violation.require(
                        index.state() == SetStatus.State.READY || !ready.contains(name),
                        Violation.Kind.WRONG_ANSWER,
                        () -> name + " was ready, but is " + index);
                    world.countIf(
                        index.state() == SetStatus.State.BUILDING, Situation.INDEX_BUILDING);
                    world.countIf(index.state() == SetStatus.State.FAILED, Situation.INDEX_FAILED);
                  });
        });
  }

  void checkMatches(Search search, long seq, PlainQuery.@Nullable Row after, Matches matches) {
    Violation.requireEqual(
        Violation.Kind.WRONG_ANSWER,
        "an answer",
        QueryCheck.of(search, seq, matches),
        PlainQuery.answer(world.model(), search, seq, after));
    world.countIf(
        world.model().membersChangedAt(search.id(), world.model().seq()) > seq,
        Situation.QUERY_OF_OLD_MEMBERS);
  }

  /** Returns whether the model explains why a question about an object has no answer. */
  boolean justify(StoreException failure, long id, long seq) {
    return AnswerChecks.justifyNotFound(world.model(), FetchRequest.of(id), seq, failure)
        || world.isSnapshotOverflow(failure);
  }

  private <T> Optional<T> askFor(
      @Nullable ClientCopies client,
      Supplier<String> what,
      Supplier<T> call,
      Predicate<StoreException> justified,
      Consumer<T> take) {
    Optional<ClientCopies> holder = Optional.ofNullable(client);
    holder.ifPresent(ClientCopies::requestSent);
    try {
      Optional<T> answer =
          calls.make(
              what, call, justified.or(failure -> client != null && client.endsWith(failure)));
      answer.ifPresent(take);
      return answer;
    } finally {
      holder.ifPresent(ClientCopies::requestEnded);
    }
  }
}
