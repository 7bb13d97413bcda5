package dev.holdfast.internal.simulator.engine.actor;

import dev.holdfast.internal.simulator.SeededRandom;
import dev.holdfast.internal.simulator.Violation;
import dev.holdfast.internal.simulator.engine.model.AnswerChecks;
import dev.holdfast.internal.simulator.engine.model.Keeping;
import dev.holdfast.internal.simulator.engine.model.Model;
import dev.holdfast.internal.simulator.engine.model.PlainHistory;
import dev.holdfast.internal.simulator.engine.model.PlainQuery;
import dev.holdfast.internal.simulator.engine.model.Promise;
import dev.holdfast.internal.simulator.engine.model.Situation;
import dev.holdfast.internal.simulator.engine.model.TraceWording;
import dev.holdfast.internal.simulator.engine.model.WholeState;
import dev.holdfast.internal.simulator.engine.world.TracedCalls;
import dev.holdfast.internal.simulator.engine.world.World;
import dev.holdfast.internal.store.collector.Holder;
import dev.holdfast.internal.store.commit.ChangeSet;
import dev.holdfast.internal.store.commit.Transaction;
import dev.holdfast.internal.store.error.ErrorCode;
import dev.holdfast.internal.store.error.StoreException;
import dev.holdfast.internal.store.fetch.FetchRequest;
import dev.holdfast.internal.store.fetch.Graph;
import dev.holdfast.internal.store.fetch.QueryRequest;
import dev.holdfast.internal.store.fetch.QueryResult;
import dev.holdfast.internal.store.fetch.Snapshot;
import dev.holdfast.internal.store.history.History;
import dev.holdfast.internal.store.query.Matches;
import dev.holdfast.internal.store.query.Members;
import dev.holdfast.internal.store.query.MembersRequest;
import dev.holdfast.internal.store.query.QueryCheck;
import dev.holdfast.internal.store.query.Search;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.Consumer;
import java.util.function.Function;
import java.util.function.Predicate;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/** Reads kept states, in transactions and snapshots that may outlast their place in the window. */
public final class PastClient implements Actor {
  private static final Duration FOREVER = Duration.ofDays(100_000);

  /**
   * A transaction, or a snapshot if it has one.
   *
   * @param isPlain whether nothing kept the state, which was the latest
   */
  private record Open(
      long seq,
      Promise promise,
      @Nullable Snapshot snapshot,
      boolean isPlain,
      int erasureMark,
      long faultMark) {
    String id() {
      return promise.holder().name();
    }
  }

  private final World world;
  private final TracedCalls calls;
  private final SeededRandom random;
  private final PlainHistory history;
  private final CheckedQueries queries;
  private final Supplier<Optional<ClientCopies>> registrations;
  private final int closeOdds;
  private @Nullable Open open;

  /** {@code registrations} supplies a registered client for which a fetch may be made. */
  public PastClient(
      World world, TracedCalls calls, Supplier<Optional<ClientCopies>> registrations) {
    this.world = world;
    this.calls = calls;
    this.random = world.random();
    this.history = world.history();
    this.queries = new CheckedQueries(world, calls);
    this.registrations = registrations;
    this.closeOdds = random.oneOf(1, 3, 10);
  }

  /** Mostly returns a kept state, often one at the edge, and sometimes any, or one not made yet. */
  static long anyState(World world) {
    SeededRandom random = world.random();
    Keeping now = world.history().now();
    return switch (random.below(8)) {
      case 0 -> random.below(Math.toIntExact(now.seq()) + 3);
      case 1 -> Math.max(now.oldest() + random.between(-1, 1), 0);
      default -> random.pick(now.states());
    };
  }

  @Override
  public void act() {
    if (open == null && world.canWaitForWriter()) {
      begin();
    }
    Open from = open;
    if (from == null) {
      return;
    }
    boolean hasLeft = !history.now().canRead(from.seq());
    Snapshot snapshot = from.snapshot();
    boolean hasRead = snapshot == null ? readInTransaction(from) : readSnapshot(from, snapshot);
    world.countIf(hasRead && hasLeft && !from.isPlain(), Situation.PAST_READ_AFTER_IT_LEFT);
    world.countIf(
        hasRead && from.seq() < world.service().seqAtStart(), Situation.PAST_READ_AFTER_RESTART);
    world.countIf(
        hasRead && world.service().isInsideBatch(from.seq()), Situation.PAST_READ_WITHIN_BATCH);
    if (from.promise().hasEnded() || random.oneIn(closeOdds)) {
      settle();
    }
  }

  @Override
  public void restarted() {
    open = null;
  }

  @Override
  public void settle() {
    Open last = open;
    open = null;
    if (last != null) {
      last.promise().end();
      Snapshot snapshot = last.snapshot();
      calls.run(
          () -> "close the state " + last.seq(),
          snapshot != null ? snapshot::close : () -> world.engine().rollback(last.id()));
    }
  }

  @Override
  public void leave() {
    settle();
  }

  private void begin() {
    PastQuestion question = new PastQuestion(world);
    int erasureMark = history.erasures().mark();
    long faultMark = world.faults().mark();
    boolean isSnapshot = random.oneIn(3);
    Duration lease = isSnapshot ? FOREVER : Duration.ofSeconds(random.oneOf(2, 60, 60));
    Optional<Snapshot> snapshot = Optional.empty();
    Optional<Transaction> begun = Optional.empty();
    if (isSnapshot) {
      List<Snapshot> opened = new ArrayList<>();
      calls.make(
          () -> "open a snapshot as of " + question.state(),
          () -> {
            opened.add(world.engine().snapshot(question.state()));
            return opened.get(0).seq();
          },
          question::justifies);
      snapshot = opened.stream().findFirst();
    } else {
      begun =
          calls.make(
              () -> "begin as of " + question.state(),
              () -> world.engine().begin(lease, question.state()),
              question::justifies);
    }
    Long seq = snapshot.map(Snapshot::seq).orElse(begun.map(Transaction::seq).orElse(null));
    if (seq != null) {
      question.check(seq);
      Holder holder =
          begun
              .map(it -> new Holder(Holder.Kind.TRANSACTION, it.id()))
              .orElse(new Holder(Holder.Kind.SNAPSHOT, "reader"));
      boolean isPlain = !history.now().hasWindow() && !history.now().tags().containsValue(seq);
      open =
          new Open(
              seq,
              history.promise(holder, lease, world.now(), seq),
              snapshot.orElse(null),
              isPlain,
              erasureMark,
              faultMark);
    }
  }

  private boolean readInTransaction(Open from) {
    long startMillis = world.now();
    boolean hasRead =
        switch (random.below(world.hasSets() ? 10 : 7)) {
          case 0 -> tryToChange(from);
          case 1 -> readThroughSnapshot(from);
          case 2, 7, 8 -> query(from);
          case 9 -> members(from);
          default -> fetch(from);
        };
    if (hasRead) {
      from.promise().renew(startMillis);
    }
    return hasRead;
  }

  private boolean fetch(Open from) {
    ClientCopies client =
        world.canWaitForWriter() && random.oneIn(3) ? registrations.get().orElse(null) : null;
    FetchRequest request = anyFetch(from).withTransaction(from.id());
    if (client == null) {
      return fetch(from, request, world.engine()::fetch, TracedCalls.NEVER).isPresent();
    }
    client.requestSent();
    try {
      Optional<Graph> graph =
          fetch(from, request.withReplica(client.id()), world.engine()::fetch, client::endsWith);
      graph.ifPresent(client::fetched);
      world.countIf(graph.isPresent(), Situation.PAST_FETCHED_FOR_REPLICA);
      return graph.isPresent();
    } finally {
      client.requestEnded();
    }
  }

  private FetchRequest anyFetch(Open from) {
    FetchRequest request = new CheckedFetches(world, calls).request(from.promise().ids());
    return random.oneIn(2) ? request : request.withIds(List.of(random.pick(from.promise().ids())));
  }

  private Optional<Graph> fetch(
      Open from,
      FetchRequest request,
      Function<FetchRequest, Graph> source,
      Predicate<StoreException> over) {
    Optional<Graph> answer =
        calls.make(
            () -> "fetch as of " + from.seq() + " " + TraceWording.of(request),
            () -> source.apply(request),
            over.or(
                failure ->
                    AnswerChecks.justifyNotFound(world.model(), request, from.seq(), failure)
                        || ends(from, failure)));
    answer.ifPresent(graph -> checkGraph(from, request, graph));
    return answer;
  }

  private void checkGraph(Open from, FetchRequest request, Graph graph) {
    check(from, seen -> AnswerChecks.checkGraph(seen, request, graph, from.seq()));
    world.countIf(
        graph.objects().stream().anyMatch(it -> it.fields().containsKey(History.ERASED)),
        Situation.ERASED_VERSION_READ);
  }

  private boolean query(Open from) {
    Search search = queries.search(from.promise().ids());
    QueryRequest request =
        new QueryRequest(search, queries.fetch().withTransaction(from.id()), false);
    Optional<QueryResult> answer =
        calls.make(
            () -> "query as of " + from.seq() + " " + TraceWording.of(search),
            () -> world.engine().query(request),
            failure -> isNotFound(from, search.id(), failure) || ends(from, failure));
    answer.ifPresent(
        result -> {
          checkMatches(from, search, result.matches());
          checkGraph(from, request.fetchOf(result.matches()), result.graph());
        });
    return answer.isPresent();
  }

  private void checkMatches(Open from, Search search, Matches matches) {
    check(
        from,
        seen ->
            Violation.requireEqual(
                Violation.Kind.WRONG_ANSWER,
                "an answer about the past",
                QueryCheck.of(search, from.seq(), matches),
                PlainQuery.answer(seen, search, from.seq())));
    world.countIf(
        from.seq() < world.model().seq() && !matches.ids().isEmpty(), Situation.PAST_QUERIED);
  }

  private boolean members(Open from) {
    Model model = world.model();
    MembersRequest request =
        MembersRequest.of(
                model.setsEver().toList(), Math.max(from.seq() - random.oneOf(0, 1, 3, 1_000), 0))
            .withTransaction(from.id());
    Optional<Members> answer =
        calls.make(
            request::toString,
            () -> world.engine().members(request),
            failure -> ends(from, failure));
    answer.ifPresent(
        page -> {
          AnswerChecks.checkPastMembers(model, request, page, from.seq());
          world.countIf(
              page.ranges().stream()
                  .anyMatch(it -> model.membersChangedAt(it.set(), model.seq()) > from.seq()),
              Situation.PAST_MEMBERS_READ);
        });
    return answer.isPresent();
  }

  private boolean tryToChange(Open from) {
    if (world.canWaitForWriter()) {
      ChangeSet changes = ChangeSet.builder().create("it", "Node", Map.of()).build();
      Violation.require(
          calls
              .make(
                  () -> "stage as of " + from.seq(),
                  () -> world.engine().stage(from.id(), changes),
                  failure -> failure.code() == ErrorCode.INVALID || ends(from, failure))
              .isEmpty(),
          Violation.Kind.WRONG_ANSWER,
          () -> "a transaction on the past took a change");
    }
    return false;
  }

  /** This is how an export reads. */
  private boolean readThroughSnapshot(Open from) {
    List<Snapshot> opened = new ArrayList<>();
    calls.make(
        () -> "open a snapshot of " + TraceWording.transaction(from.id()),
        () -> opened.add(world.engine().snapshotOf(from.id())),
        failure -> ends(from, failure));
    for (Snapshot snapshot : opened) {
      try (snapshot) {
        readAll(from, snapshot);
      }
    }
    return false;
  }

  private boolean readSnapshot(Open from, Snapshot snapshot) {
    int kind = random.below(4);
    if (kind < 2) {
      return readAll(from, snapshot);
    }
    if (kind == 2) {
      return fetch(from, anyFetch(from), snapshot::fetch, TracedCalls.NEVER).isPresent();
    }
    Search search = queries.search(from.promise().ids());
    Optional<Matches> answer =
        calls.make(
            () -> "search as of " + from.seq() + " " + TraceWording.of(search),
            () -> snapshot.search(search, () -> true),
            failure -> isNotFound(from, search.id(), failure) || ends(from, failure));
    answer.ifPresent(matches -> checkMatches(from, search, matches));
    return answer.isPresent();
  }

  private boolean readAll(Open from, Snapshot snapshot) {
    Optional<WholeState> answer =
        calls.make(
            () -> "read all as of " + from.seq(),
            () -> WholeState.read(snapshot),
            failure -> ends(from, failure));
    answer.ifPresent(state -> check(from, seen -> state.check(seen, from.seq())));
    world.countIf(
        answer.isPresent() && from.seq() < world.model().seq(), Situation.PAST_READ_WHOLE);
    return answer.isPresent();
  }

  private void check(Open from, Consumer<Model> check) {
    history.erasures().check(from.seq(), from.erasureMark(), check);
  }

  private boolean isNotFound(Open from, long id, StoreException failure) {
    return AnswerChecks.justifyNotFound(world.model(), FetchRequest.of(id), from.seq(), failure);
  }

  /** Ends the promise and returns true if the failure rightly ends the reading. */
  private boolean ends(Open from, StoreException failure) {
    boolean isOver =
        (failure.code() == ErrorCode.EXPIRED
                && failure.getMessage().contains(from.id())
                && !world.promises().binds(from.promise()))
            || (from.isPlain() && world.isSnapshotOverflow(failure))
            // A view reads ahead, so it may have kept a garbled record from an earlier call.
            || (failure.getMessage().contains("fails its checksum")
                && world.faults().explain(failure, from.faultMark()));
    if (isOver) {
      from.promise().end();
    }
    return isOver;
  }
}
