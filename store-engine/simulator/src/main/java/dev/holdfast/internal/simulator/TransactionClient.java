package dev.holdfast.internal.simulator;

import dev.holdfast.internal.store.ChangeSet;
import dev.holdfast.internal.store.ErrorCode;
import dev.holdfast.internal.store.FetchRequest;
import dev.holdfast.internal.store.Graph;
import dev.holdfast.internal.store.Holder;
import dev.holdfast.internal.store.ObjectGoneException;
import dev.holdfast.internal.store.StoreException;
import dev.holdfast.internal.store.Transaction;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.TreeMap;
import java.util.function.Predicate;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/** Runs one transaction after another: it fetches, stages, and commits, rolls back or idles. */
final class TransactionClient implements Actor {
  private final World world;
  private final Calls calls;
  private final Commits commits;
  private final Fetches fetches;
  private final Supplier<Optional<Replica>> replicas;
  private final List<ChangeSet> parts = new ArrayList<>();
  private final Map<String, Long> staged = new TreeMap<>();
  private @Nullable Promise open;
  private @Nullable String undefinedLabel;
  private long seq;

  /**
   * @param replicas gives a replica that a call may be made for
   */
  TransactionClient(
      World world, Calls calls, Commits commits, Supplier<Optional<Replica>> replicas) {
    this.world = world;
    this.calls = calls;
    this.commits = commits;
    this.fetches = new Fetches(world, calls);
    this.replicas = replicas;
  }

  @Override
  public void act() {
    Promise transaction = open;
    if (transaction == null || transaction.hasEnded()) {
      if (world.dice().oneIn(2)) {
        begin();
      }
      return;
    }
    switch (world.canWaitForWriter() ? world.dice().below(12) : 0) {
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
      world.census().count(Situation.ROLLBACK);
      calls.run(
          () -> "roll back " + Wording.transaction(id),
          () -> world.engine().rollback(id),
          Calls.NEVER);
    }
  }

  private void begin() {
    Duration lease = Duration.ofSeconds(world.dice().oneOf(2, 10, 60));
    Transaction begun = world.engine().begin(lease);
    world
        .trace()
        .add(
            () ->
                "begin "
                    + Wording.transaction(begun.id())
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
    undefinedLabel = null;
  }

  private void fetch(Promise transaction) {
    long startMillis = world.now();
    FetchRequest request =
        fetches.request(transaction.ids()).withTransaction(transaction.holder().name());
    Predicate<StoreException> over = failure -> endsWith(transaction, failure);
    Replica replica = world.canWaitForWriter() ? maybeReplica() : null;
    Optional<Graph> answer =
        replica == null
            ? fetches.fetch(request, seq, world.engine()::fetch, over)
            : fetches.fetchFor(replica, request, seq, over);
    if (answer.isPresent()) {
      transaction.renew(startMillis);
      transaction.add(world.model().reach(Ids.of(request.ids()), seq));
    }
  }

  private void stage(Promise transaction) {
    String id = transaction.holder().name();
    Edits edits = edits(transaction).some();
    String ahead = world.dice().oneIn(3) ? "ahead" + parts.size() : null;
    if (ahead != null) {
      edits.referAhead(ahead);
    }
    if (world.dice().oneIn(40)) {
      edits.fill(world.dice().below(40));
    }
    ChangeSet changes = edits.build(null);
    Ids named = Proposal.of(changes, null).named();
    long startMillis = world.now();
    long mark = world.faults().mark();
    Optional<Map<String, Long>> answer =
        calls.make(
            () -> "stage " + Wording.of(changes) + " in " + Wording.transaction(id),
            () -> world.engine().stage(id, changes),
            failure ->
                endsWith(transaction, failure)
                    || (failure instanceof ObjectGoneException gone
                        && named.intersection(world.model().gone()).contains(gone.id())));
    if (answer.isPresent()) {
      Answers.checkNewIds(world.model(), changes, answer.get());
      staged.putAll(answer.get());
      parts.add(changes);
      undefinedLabel = ahead;
      world.census().countIf(ahead != null, Situation.FORWARD_REFERENCE);
      transaction.renew(startMillis);
      transaction.add(named.minus(Ids.of(staged.values())));
    } else if (world.faults().struckSince(mark)) {
      settle();
    }
  }

  private void commit(Promise transaction) {
    Replica replica = maybeReplica();
    Edits edits = edits(transaction);
    if (parts.isEmpty() || world.dice().oneIn(2)) {
      edits.some();
    }
    parts.add(edits.build(replica));
    open = null;
    commits.start(new Proposal(List.copyOf(parts), new TreeMap<>(staged), transaction, replica));
  }

  private Edits edits(Promise transaction) {
    Edits edits =
        new Edits(world, transaction.ids().plus(Ids.of(staged.values())), "s" + parts.size() + "n");
    return undefinedLabel == null ? edits : edits.define(undefinedLabel);
  }

  private @Nullable Replica maybeReplica() {
    return world.dice().oneIn(4) ? replicas.get().orElse(null) : null;
  }

  private boolean endsWith(Promise transaction, StoreException failure) {
    boolean over =
        failure.code() == ErrorCode.EXPIRED
            && failure.getMessage().contains(transaction.holder().name())
            && !world.promises().binds(transaction);
    if (over) {
      world.census().count(Situation.TRANSACTION_LEASE_ENDED);
      transaction.end();
    }
    return over;
  }
}
