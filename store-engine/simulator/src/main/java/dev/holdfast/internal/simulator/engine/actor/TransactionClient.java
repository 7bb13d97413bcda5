package dev.holdfast.internal.simulator.engine.actor;

import dev.holdfast.internal.simulator.SmallIdSet;
import dev.holdfast.internal.simulator.Violation;
import dev.holdfast.internal.simulator.engine.model.AnswerChecks;
import dev.holdfast.internal.simulator.engine.model.Promise;
import dev.holdfast.internal.simulator.engine.model.Situation;
import dev.holdfast.internal.simulator.engine.model.TraceWording;
import dev.holdfast.internal.simulator.engine.world.TracedCalls;
import dev.holdfast.internal.simulator.engine.world.World;
import dev.holdfast.internal.store.collector.Holder;
import dev.holdfast.internal.store.commit.ChangeSet;
import dev.holdfast.internal.store.commit.Transaction;
import dev.holdfast.internal.store.error.ErrorCode;
import dev.holdfast.internal.store.error.MissingObjectException;
import dev.holdfast.internal.store.error.StoreException;
import dev.holdfast.internal.store.fetch.FetchRequest;
import dev.holdfast.internal.store.fetch.Graph;
import dev.holdfast.internal.store.fetch.QueryRequest;
import dev.holdfast.internal.store.fetch.QueryResult;
import dev.holdfast.internal.store.query.QueryCheck;
import dev.holdfast.internal.store.query.Search;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.TreeMap;
import java.util.function.Predicate;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/** Runs one transaction after another: it fetches, stages, and commits, rolls back or idles. */
public final class TransactionClient implements Actor {
  private final World world;
  private final TracedCalls calls;
  private final CommitTracker commits;
  private final CheckedFetches fetches;
  private final CheckedQueries queries;
  private final List<QueryCheck> asked = new ArrayList<>();
  private final Supplier<Optional<ClientCopies>> registrations;
  private final List<ChangeSet> parts = new ArrayList<>();
  private final Map<String, Long> staged = new TreeMap<>();
  private @Nullable Promise open;
  private @Nullable String undefinedLabel;
  private long seq;

  /** {@code registrations} supplies a registered client for which a call may be made. */
  public TransactionClient(
      World world,
      TracedCalls calls,
      CommitTracker commits,
      Supplier<Optional<ClientCopies>> registrations) {
    this.world = world;
    this.calls = calls;
    this.commits = commits;
    this.fetches = new CheckedFetches(world, calls);
    this.queries = new CheckedQueries(world, calls);
    this.registrations = registrations;
  }

  @Override
  public void act() {
    Promise transaction = open;
    if (transaction == null || transaction.hasEnded()) {
      if (world.random().oneIn(2)) {
        begin();
        if (world.hasSets() && world.canWaitForWriter() && world.random().oneIn(2)) {
          load(Objects.requireNonNull(open));
        }
      }
      return;
    }
    switch (world.canWaitForWriter() ? world.random().below(world.hasSets() ? 15 : 12) : 0) {
      case 12, 13 -> query(transaction);
      case 14 -> members(transaction);
      case 0, 1, 2 -> fetch(transaction);
      case 3, 4, 5, 6 -> stage(transaction);
      case 7 -> settle();
      default -> commit(transaction);
    }
  }

  @Override
  public void settle() {
    Promise transaction = open;
    open = null;
    if (transaction != null && !transaction.hasEnded()) {
      transaction.end();
      String id = transaction.holder().name();
      world.count(Situation.ROLLBACK);
      calls.run(
          () -> "roll back " + TraceWording.transaction(id), () -> world.engine().rollback(id));
    }
  }

  private void begin() {
    Duration lease = Duration.ofSeconds(world.random().oneOf(2, 10, 60));
    Transaction begun = world.engine().begin(lease);
    world
        .trace()
        .add(
            () ->
                "begin "
                    + TraceWording.transaction(begun.id())
                    + " at seq "
                    + begun.seq()
                    + " for "
                    + lease);
    seq = world.model().seq();
    Violation.requireEqual(Violation.Kind.WRONG_ANSWER, "the transaction's seq", begun.seq(), seq);
    open =
        world.promises().make(new Holder(Holder.Kind.TRANSACTION, begun.id()), lease, world.now());
    open.add(world.model().rooted());
    parts.clear();
    staged.clear();
    asked.clear();
    undefinedLabel = null;
  }

  private void fetch(Promise transaction) {
    long startMillis = world.now();
    FetchRequest request =
        fetches.request(transaction.ids()).withTransaction(transaction.holder().name());
    Predicate<StoreException> over = failure -> endsWith(transaction, failure);
    ClientCopies client = world.canWaitForWriter() ? maybeClient() : null;
    Optional<Graph> answer =
        client == null
            ? fetches.fetch(request, seq, world.engine()::fetch, over)
            : fetches.fetchFor(client, request, seq, over);
    if (answer.isPresent()) {
      transaction.renew(startMillis);
      transaction.add(world.model().reach(SmallIdSet.of(request.ids()), seq));
    }
  }

  /** Stages and commits without a break, since a slow transaction seldom lives to commit. */
  private void load(Promise transaction) {
    for (int i = world.random().between(1, 2); i > 0 && !transaction.hasEnded(); i--) {
      stage(transaction);
    }
    if (!transaction.hasEnded()) {
      commit(transaction);
    }
  }

  private void query(Promise transaction) {
    long startMillis = world.now();
    Search search = queries.search(transaction.ids());
    boolean checked = !world.random().oneIn(4);
    FetchRequest fetch = queries.fetch().withTransaction(transaction.holder().name());
    Optional<QueryResult> answer =
        queries.query(
            new QueryRequest(search, fetch, checked),
            seq,
            null,
            maybeClient(),
            failure -> endsWith(transaction, failure));
    if (answer.isEmpty()) {
      // The service may have noted the query before it failed.
      settle();
      return;
    }
    transaction.renew(startMillis);
    transaction.add(world.model().reach(SmallIdSet.of(answer.get().matches().ids()), seq));
    if (checked) {
      asked.add(QueryCheck.of(search, seq, answer.get().matches()));
    }
  }

  private void members(Promise transaction) {
    queries
        .members(
            transaction.holder().name(),
            seq,
            maybeClient(),
            failure -> endsWith(transaction, failure))
        .ifPresent(sent -> transaction.add(world.model().reach(sent, seq)));
  }

  private void stage(Promise transaction) {
    String id = transaction.holder().name();
    RandomChangeSet edits = edits(transaction).some();
    String ahead =
        world.random().oneIn(3)
            ? "ahead" + parts.size() + (world.random().oneIn(3) ? RandomSetEdits.SET_SUFFIX : "")
            : null;
    if (!world.random().oneIn(3)) {
      edits.manyMembers();
    }
    if (ahead != null) {
      edits.referAhead(ahead);
    }
    if (world.random().oneIn(40)) {
      edits.fill(world.random().below(40));
    }
    ChangeSet changes = edits.build(null);
    SmallIdSet named = ProposedCommit.of(changes, null).named();
    long startMillis = world.now();
    long mark = world.faults().mark();
    Optional<Map<String, Long>> answer =
        calls.make(
            () -> "stage " + TraceWording.of(changes) + " in " + TraceWording.transaction(id),
            () -> world.engine().stage(id, changes),
            failure ->
                endsWith(transaction, failure)
                    || (failure instanceof MissingObjectException gone
                        && named.intersection(world.model().gone()).contains(gone.id())));
    if (answer.isPresent()) {
      AnswerChecks.checkNewIds(world.model(), changes, answer.get());
      staged.putAll(answer.get());
      parts.add(changes);
      undefinedLabel = ahead;
      world.countIf(ahead != null, Situation.FORWARD_REFERENCE);
      transaction.renew(startMillis);
      transaction.add(named.minus(SmallIdSet.of(staged.values())));
    } else if (world.faults().struckSince(mark)) {
      settle();
    }
  }

  private void commit(Promise transaction) {
    ClientCopies client = maybeClient();
    RandomChangeSet edits = edits(transaction);
    if (parts.isEmpty() || world.random().oneIn(2)) {
      edits.some();
    }
    parts.add(edits.build(client));
    open = null;
    commits.start(
        new ProposedCommit(
            List.copyOf(parts), new TreeMap<>(staged), transaction, client, List.copyOf(asked)));
  }

  private RandomChangeSet edits(Promise transaction) {
    RandomChangeSet edits =
        new RandomChangeSet(
                world,
                transaction.ids().plus(SmallIdSet.of(staged.values())),
                "s" + parts.size() + "n")
            .staged(staged);
    return undefinedLabel == null ? edits : edits.define(undefinedLabel);
  }

  private @Nullable ClientCopies maybeClient() {
    return world.random().oneIn(4) ? registrations.get().orElse(null) : null;
  }

  private boolean endsWith(Promise transaction, StoreException failure) {
    boolean over =
        failure.code() == ErrorCode.EXPIRED
            && failure.getMessage().contains(transaction.holder().name())
            && !world.promises().binds(transaction);
    if (over) {
      world.count(Situation.TRANSACTION_LEASE_ENDED);
      transaction.end();
    }
    return over;
  }
}
