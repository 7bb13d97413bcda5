package dev.holdfast.internal.simulator.engine.actor;

import dev.holdfast.internal.simulator.Violation;
import dev.holdfast.internal.simulator.engine.model.Promise;
import dev.holdfast.internal.simulator.engine.model.Situation;
import dev.holdfast.internal.simulator.engine.model.TraceWording;
import dev.holdfast.internal.simulator.engine.world.TracedCalls;
import dev.holdfast.internal.simulator.engine.world.World;
import dev.holdfast.internal.store.commit.ChangeSet;
import dev.holdfast.internal.store.commit.CommitResult;
import dev.holdfast.internal.store.commit.KeyedCommit;
import dev.holdfast.internal.store.error.CommitInDoubtException;
import dev.holdfast.internal.store.error.ErrorCode;
import dev.holdfast.internal.store.error.StoreException;
import java.time.Instant;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Iterator;
import java.util.List;
import java.util.Optional;
import java.util.Queue;
import java.util.concurrent.CompletableFuture;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;

/**
 * Follows each commit until its outcome is known. It learns only as a client can: from an answer,
 * or by repeating the commit with its idempotency key.
 */
public final class CommitTracker {
  private static final class Attempt {
    private final ProposedCommit proposal;
    private final String key;
    private final SetCommitChecks sets;
    private final Instant begun;
    private @Nullable CompletableFuture<CommitResult> answer;
    private @Nullable CommitResult acknowledged;
    private boolean sent;
    private boolean doubtful;
    private boolean inSeries;
    private long faultMark;
    private long seqWhenSent;

    Attempt(World world, ProposedCommit proposal, String key) {
      this.sets = new SetCommitChecks(world, proposal);
      this.proposal = proposal;
      this.key = key;
      this.begun = world.clock().instant();
    }
  }

  private final World world;
  private final TracedCalls calls;
  private final CommitOrder order;
  private final List<Attempt> open = new ArrayList<>();
  private final List<Attempt> acknowledged = new ArrayList<>();

  /** A refusal can be judged only when the model has all earlier commits. */
  private final Queue<Runnable> unjudged = new ArrayDeque<>();

  private final List<UnannouncedCommit> unannounced = new ArrayList<>();
  private int keys;

  public CommitTracker(World world, TracedCalls calls) {
    this.world = world;
    this.calls = calls;
    this.order = new CommitOrder(world);
  }

  public void start(ProposedCommit proposal) {
    Attempt attempt = new Attempt(world, proposal, "c" + ++keys);
    if (proposal.client() != null) {
      proposal.client().requestSent();
    }
    open.add(attempt);
    send(attempt);
  }

  /**
   * Sends commits as a series, and waits. The model cannot wait for its answer, so each commit
   * counts as doubtful, and may be repeated alone under its key at any time.
   */
  void sendSeries(List<ChangeSet> series) {
    List<Attempt> attempts = new ArrayList<>();
    List<KeyedCommit> keyed = new ArrayList<>();
    for (ChangeSet changes : series) {
      Attempt attempt = new Attempt(world, ProposedCommit.of(changes, null), "c" + ++keys);
      attempt.doubtful = true;
      attempt.inSeries = true;
      attempts.add(attempt);
      keyed.add(new KeyedCommit(attempt.key, changes));
    }
    open.addAll(attempts);
    Attempt first = attempts.get(0);
    List<CommitResult> results =
        calls
            .make(
                () ->
                    "series "
                        + keyed.stream()
                            .map(it -> it.key() + " " + TraceWording.of(it.changes()))
                            .toList(),
                () -> world.engine().commitAll(keyed),
                refusal -> first.sets.justify(refusal) || order.justifies(first.proposal, refusal))
            .orElse(List.of());
    for (int i = 0; i < results.size(); i++) {
      Violation.requireEqual(
          Violation.Kind.LOST_COMMIT,
          "the series' answer to " + attempts.get(i).key,
          results.get(i),
          attempts.get(i).acknowledged);
    }
    if (!results.isEmpty()) {
      world.count(
          results.size() == series.size() ? Situation.SERIES_APPLIED : Situation.SERIES_CUT_SHORT);
    }
  }

  void expect(UnannouncedCommit commit) {
    unannounced.add(commit);
  }

  /** Puts the next commit into the model if the engine has composed it. Returns whether it has. */
  public boolean takeUnannounced(Predicate<UnannouncedCommit> isNext) {
    Optional<UnannouncedCommit> next = unannounced.stream().filter(isNext).findFirst();
    next.ifPresent(
        commit -> {
          commit.apply();
          order.applyWaiting();
        });
    return next.isPresent();
  }

  public boolean anyOpen() {
    return !open.isEmpty();
  }

  /** Sends again all commits whose outcome is unknown. */
  public void repeatDoubtful() {
    for (Attempt attempt : List.copyOf(open)) {
      if (!attempt.sent) {
        send(attempt);
      }
    }
  }

  /** Sends a successful commit again, as a client does that missed the answer. */
  void repeatAcknowledged() {
    if (!acknowledged.isEmpty()) {
      Attempt attempt = acknowledged.remove(world.random().below(acknowledged.size()));
      open.add(attempt);
      send(attempt);
    }
  }

  /** Forgets the acknowledged commits, before so much time passes that the service does too. */
  public void forgetKeys() {
    acknowledged.clear();
  }

  public void takeAnswers() {
    for (Iterator<Attempt> all = open.iterator(); all.hasNext(); ) {
      Attempt attempt = all.next();
      CompletableFuture<CommitResult> answer = attempt.answer;
      if (answer != null && answer.isDone() && take(attempt, answer)) {
        all.remove();
      }
    }
  }

  public void judgeRefusals() {
    while (!unjudged.isEmpty()) {
      unjudged.remove().run();
    }
  }

  /** Makes all open commits doubtful, since no answer from before the restart will arrive. */
  public void restarted() {
    for (Attempt attempt : open) {
      attempt.answer = null;
      attempt.sent = false;
      attempt.doubtful = true;
    }
  }

  private void send(Attempt attempt) {
    ChangeSet last = attempt.proposal.last();
    Promise transaction = attempt.proposal.transaction();
    String verb = attempt.doubtful || attempt.acknowledged != null ? "repeat " : "commit ";
    world
        .trace()
        .add(
            () ->
                verb
                    + attempt.key
                    + " "
                    + TraceWording.of(last)
                    + (transaction == null
                        ? ""
                        : " in " + TraceWording.transaction(transaction.holder().name())));
    attempt.sent = true;
    attempt.faultMark = world.faults().mark();
    attempt.seqWhenSent = world.service().seq();
    try {
      attempt.answer =
          transaction == null
              ? world.engine().startCommit(last, attempt.key)
              : world.engine().startCommit(transaction.holder().name(), last, attempt.key);
    } catch (StoreException e) {
      attempt.answer = CompletableFuture.failedFuture(e);
    }
    world.service().checkPower();
  }

  /** Returns whether the outcome is now known. */
  private boolean take(Attempt attempt, CompletableFuture<CommitResult> answer) {
    attempt.answer = null;
    attempt.sent = false;
    StoreException failure = TracedCalls.failureOf(answer);
    world
        .trace()
        .add(
            () ->
                attempt.key
                    + " -> "
                    + TraceWording.answer(failure == null ? answer.join() : failure));
    boolean first = attempt.acknowledged == null;
    boolean known = true;
    if (failure == null) {
      succeed(attempt, answer.join());
    } else {
      known = fail(attempt, failure);
    }
    if (attempt.proposal.transaction() != null) {
      attempt.proposal.transaction().end();
    }
    if (first && known && attempt.proposal.client() != null) {
      ClientCopies client = attempt.proposal.client();
      // Only then is the commit's answer certain to be in the model.
      unjudged.add(client::requestEnded);
    }
    return known;
  }

  private void succeed(Attempt attempt, CommitResult result) {
    if (attempt.acknowledged != null) {
      world.count(Situation.COMMIT_REPEATED);
      Violation.requireEqual(
          Violation.Kind.LOST_COMMIT,
          "the second answer to " + attempt.key,
          result,
          attempt.acknowledged);
      return;
    }
    if (attempt.doubtful && !attempt.inSeries) {
      world.count(
          result.seq() <= attempt.seqWhenSent
              ? Situation.DOUBTFUL_COMMIT_HAPPENED
              : Situation.DOUBTFUL_COMMIT_DID_NOT_HAPPEN);
    }
    attempt.acknowledged = result;
    acknowledged.add(attempt);
    order.add(attempt.proposal, result, attempt.sets, attempt.begun);
  }

  private boolean fail(Attempt attempt, StoreException failure) {
    ProposedCommit proposal = attempt.proposal;
    long mark = attempt.faultMark;
    boolean refusable = attempt.acknowledged == null;
    boolean expired =
        failure.code() == ErrorCode.EXPIRED
            && (mayBeOver(proposal.transaction())
                || (proposal.client() != null && mayBeOver(proposal.client().promise())));
    unjudged.add(
        () ->
            calls.judge(
                () -> "commit " + attempt.key,
                failure,
                mark,
                refusal ->
                    refusable
                        && (expired
                            || attempt.sets.justify(refusal)
                            || order.justifies(proposal, refusal))));
    attempt.doubtful |= failure instanceof CommitInDoubtException;
    return !attempt.doubtful || !world.faults().explain(failure, mark);
  }

  private boolean mayBeOver(@Nullable Promise promise) {
    return promise != null && !world.promises().binds(promise);
  }
}
