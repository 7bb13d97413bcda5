package dev.holdfast.internal.federation.relay;

import dev.holdfast.internal.engine.Engine;
import dev.holdfast.internal.engine.EngineParts;
import dev.holdfast.internal.engine.format.ByteSink;
import dev.holdfast.internal.engine.format.ByteSource;
import dev.holdfast.internal.engine.format.IdSet;
import dev.holdfast.internal.engine.format.LongList;
import dev.holdfast.internal.engine.peer.StubSet;
import dev.holdfast.internal.engine.registration.ClientRegistry;
import dev.holdfast.internal.engine.registration.HoldingsRecorder;
import dev.holdfast.internal.engine.state.RuntimeEnvironment;
import dev.holdfast.internal.engine.state.StepRunner;
import dev.holdfast.internal.engine.state.Writer;
import dev.holdfast.internal.store.ObjectService;
import dev.holdfast.internal.store.commit.ChangeSet;
import dev.holdfast.internal.store.commit.CommitConflictException;
import dev.holdfast.internal.store.commit.CommitResult;
import dev.holdfast.internal.store.commit.CommitSeries;
import dev.holdfast.internal.store.commit.KeyedCommit;
import dev.holdfast.internal.store.error.CommitInDoubtException;
import dev.holdfast.internal.store.error.ErrorCode;
import dev.holdfast.internal.store.error.StoreException;
import dev.holdfast.internal.store.fetch.FetchRequest;
import dev.holdfast.internal.store.object.Limits;
import dev.holdfast.internal.store.query.DuplicateKeyException;
import dev.holdfast.internal.store.query.QueryCheck;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.OptionalLong;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.locks.Lock;
import java.util.concurrent.locks.ReentrantLock;
import java.util.concurrent.locks.ReentrantReadWriteLock;
import java.util.function.Function;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/**
 * Passes a relay's commits to its upstream, and keeps its mirror and its holdings there in step.
 * Thread-safe.
 */
final class WriteThrough {
  /** Keys a transaction's <em>twin</em> at the upstream, which a repeated commit must name. */
  private static final String TWIN_PREFIX = "relay/twin/";

  private static final Duration LOCK_TIMEOUT = Duration.ofSeconds(10);
  private static final Duration TWIN_LEASE = Duration.ofHours(1);

  private final Engine engine;
  private final EngineParts parts;
  private final UpstreamRegistration upstream;
  private final SentCommits sent;
  private final Map<String, ChangeSetReferences> stagedBy = new ConcurrentHashMap<>();

  /** Calls that get a stamp from the upstream take the read lock. A report takes the write lock. */
  private final ReentrantReadWriteLock stamping = new ReentrantReadWriteLock(true);

  private final ReentrantLock pulling = new ReentrantLock(true);

  WriteThrough(Engine engine, UpstreamRegistration upstream) {
    this.engine = engine;
    this.parts = engine.parts();
    this.upstream = upstream;
    this.sent = new SentCommits(engine, upstream);
  }

  void pull(IdSet wanted) {
    registered(
        () -> {
          if (!wanted.isEmpty()) {
            // An upstream that is a relay must have the objects before the pull opens its snapshot.
            upstream.fetch(
                FetchRequest.of(LongList.boxed(wanted.toArray()))
                    .withLimit(1)
                    .withEpoch(upstream.epoch()));
          }
          return pull(wanted, batch -> true);
        });
  }

  /** Throws if the upstream was restored or put back, so that its numbers mean other commits. */
  void catchUpIfBehind() {
    if (upstream.info().seq() != engine.info().seq()
        || !upstream.call(ObjectService::terms).equals(parts.store().terms())) {
      pull(new IdSet());
    }
  }

  /** For a caller whose change the upstream has taken, and who therefore must not fail. */
  void catchUpIfPossible() {
    try {
      pull(new IdSet());
    } catch (StoreException e) {
      noteLagging(e);
    }
  }

  void pullWhatExists(IdSet wanted, String child) {
    registered(() -> pullFor(child, wanted, Map.of()));
  }

  void report() {
    exclusively(() -> upstream.report(() -> pull(new IdSet(), batch -> true)));
  }

  /** Runs work while no commit, pull or report is under way. */
  void exclusively(Runnable work) {
    lock(stamping.writeLock());
    try {
      work.run();
    } finally {
      stamping.writeLock().unlock();
    }
  }

  Map<String, Long> stage(String transaction, ChangeSet changes) {
    engine.fetch(
        FetchRequest.of(List.of())
            .withTransaction(transaction)
            .withReplica(changes.replica())
            .withEpoch(changes.epoch()));
    ChangeSetReferences references =
        stagedBy.computeIfAbsent(transaction, key -> new ChangeSetReferences());
    synchronized (references) {
      String twin = twinOf(transaction).orElseGet(() -> newTwin(transaction));
      Map<String, Long> ids =
          acrossRestart(() -> upstream.call(service -> service.stage(twin, as(null, changes))));
      references.add(changes, ids);
      return ids;
    }
  }

  /** Commits at the upstream. {@code transaction} is null for a commit without one. */
  CommitResult commit(@Nullable String transaction, ChangeSet changes, @Nullable String key) {
    // Check the term as the client found it. If the relay then follows a restart, the relay has
    // checked the ids itself.
    boolean isOfOtherTerm = !parts.store().terms().admits(changes.epoch());
    // The transaction's queries ran on the mirror, so the upstream must be told of them.
    List<QueryCheck> queries = new ArrayList<>(changes.queries());
    queries.addAll(transaction == null ? List.of() : engine.queriesOf(transaction));
    // Only the upstream can tell a repeat, which must get its answer, from a commit to refuse.
    boolean isOutdated = parts.registry().missesSets(changes);
    Supplier<CommitResult> commit =
        () ->
            acrossRestart(
                () ->
                    passOn(
                        transaction,
                        changes.withQueries(queries),
                        key,
                        isOfOtherTerm || isOutdated));
    try {
      return transaction == null
          ? commit.get()
          : sent.send(transaction, twinOf(transaction).isPresent(), commit);
    } catch (StoreException e) {
      throw isOutdated && e.code() == ErrorCode.EXPIRED ? ClientRegistry.outdatedRelay() : e;
    }
  }

  /** Passes a series on as one call, and takes its results in with one pull. */
  List<CommitResult> commitAll(List<KeyedCommit> series) {
    String child = CommitSeries.replicaOf(series);
    String epoch = series.get(0).changes().epoch();
    parts.store().header().checkEpoch(epoch);
    boolean isOfOtherTerm = !parts.store().terms().admits(epoch);
    return acrossRestart(() -> passOn(series, child, isOfOtherTerm));
  }

  /** Repeats a call that failed because the upstream restarted, to spare the relay's client. */
  private <T> T acrossRestart(Supplier<T> call) {
    String epochBefore = upstream.requestEpoch();
    try {
      return call.get();
    } catch (StoreException e) {
      // An upstream that was just upgraded takes a relay that names no term for an old one.
      boolean lacksTerm = e.code() == ErrorCode.OUTDATED && parts.store().terms().current() == null;
      if (lacksTerm) {
        report();
      }
      if ((e.code() != ErrorCode.EXPIRED && !lacksTerm)
          || registered(upstream::requestEpoch).equals(epochBefore)) {
        throw e;
      }
      return call.get();
    }
  }

  private CommitResult passOn(
      @Nullable String transaction, ChangeSet changes, @Nullable String key, boolean isRefused) {
    parts.store().header().checkEpoch(changes.epoch());
    String child = changes.replica();
    boolean over = isRefused || isOver(transaction) || isOver(child);
    Optional<String> twin = transaction == null ? Optional.empty() : twinOf(transaction);
    return registered(
        () -> {
          ChangeSet passed = as(over ? UpstreamRegistration.NOBODY : upstream.replica(), changes);
          CommitResult result =
              callToCommit(
                  transaction,
                  service ->
                      twin.isPresent()
                          ? service.commit(twin.get(), passed, key)
                          : service.commit(passed, key));
          noteApplied(result, child, key);
          ChangeSetReferences references = transaction == null ? null : stagedBy.get(transaction);
          OptionalLong stamp =
              takeIn(
                  child,
                  Objects.requireNonNullElseGet(references, ChangeSetReferences::new)
                      .add(changes, result.ids()));
          end(transaction);
          return new CommitResult(result.seq(), result.ids(), stamp);
        });
  }

  private List<CommitResult> passOn(
      List<KeyedCommit> series, @Nullable String child, boolean isOfOtherTerm) {
    boolean over = isOfOtherTerm || isOver(child);
    return registered(
        () -> {
          String sender = over ? UpstreamRegistration.NOBODY : upstream.replica();
          List<KeyedCommit> passed =
              series.stream()
                  .map(it -> new KeyedCommit(it.key(), as(sender, it.changes())))
                  .toList();
          List<CommitResult> results = callToCommit(null, service -> service.commitAll(passed));
          ChangeSetReferences references = new ChangeSetReferences();
          for (int i = 0; i < results.size(); i++) {
            noteApplied(results.get(i), child, series.get(i).key());
            references.add(series.get(i).changes(), results.get(i).ids());
          }
          OptionalLong stamp = takeIn(child, references);
          return results.stream().map(it -> new CommitResult(it.seq(), it.ids(), stamp)).toList();
        });
  }

  private boolean isOver(@Nullable String id) {
    return id != null && engine.ownerOf(id).isEmpty();
  }

  private <T> T callToCommit(@Nullable String transaction, Function<ObjectService, T> call) {
    try {
      return upstream.call(call);
    } catch (CommitConflictException | DuplicateKeyException e) {
      // Pull, so that the client's next attempt reads the changes that it conflicted with.
      tryToPull();
      end(transaction);
      throw e;
    }
  }

  private void noteApplied(CommitResult result, @Nullable String child, @Nullable String key) {
    upstream.note(result.stamp());
    if (key != null && (child == null || !parts.registry().isDurable(child))) {
      upstream.acknowledge(List.of(key));
    }
  }

  void rollback(String transaction) {
    engine.rollback(transaction);
    if (stagedBy.remove(transaction) != null) {
      try {
        twinOf(transaction).ifPresent(upstream::rollback);
      } catch (FormerTokenException e) {
        throw sent.ofRollback(transaction, e);
      }
    }
  }

  /** Drops the state of the transactions that no client can ask about any more. */
  void tidy() {
    stagedBy.keySet().removeIf(transaction -> engine.ownerOf(transaction).isEmpty());
    sent.forgetOlderThan(TWIN_LEASE);
    long oldest = parts.store().nowMillis() - Limits.REPLICA_LEASE.toMillis();
    StepRunner.Step deleting = parts.writer().deleting(TWIN_PREFIX, in -> in.nextSigned() < oldest);
    parts.store().await(new StepRunner(parts.timer()).repeat(deleting));
  }

  /** The upstream has the commit, so no failure from here on may look like a refusal. */
  private OptionalLong takeIn(@Nullable String child, ChangeSetReferences references) {
    if (child == null || !parts.registry().isLive(child)) {
      tryToPull();
      return OptionalLong.empty();
    }
    try {
      return OptionalLong.of(pullFor(child, references.objects(), references.stubs()));
    } catch (StoreException e) {
      throw new CommitInDoubtException(
          "the upstream has the commit, but this relay could not take it in; repeat it with its idempotency key: "
              + e.getMessage(),
          e);
    }
  }

  /** Copies the wanted objects that still exist, and returns the stamp of the child's hold. */
  private long pullFor(String child, IdSet wanted, Map<Long, StubSet> stubs) {
    IdSet objects = wanted.minus(upstream.missingOf(wanted));
    return pull(
        objects,
        batch -> {
          HoldingsRecorder.Claim claim = parts.holdingsRecorder().claim(child);
          long stamp = claim.hold(batch, objects);
          claim.holdStubs(batch, stamp, stubs);
          return stamp;
        });
  }

  private void tryToPull() {
    try {
      pull(new IdSet(), batch -> true);
    } catch (StoreException e) {
      noteLagging(e);
    }
  }

  private static void noteLagging(StoreException cause) {
    System.getLogger(WriteThrough.class.getName())
        .log(System.Logger.Level.DEBUG, "the mirror catches up later", cause);
  }

  private <T> T pull(IdSet wanted, Writer.Job<T> finisher) {
    pulling.lock();
    try {
      return new MirrorPuller(parts, upstream).run(wanted, finisher);
    } finally {
      pulling.unlock();
    }
  }

  /** Waits for a limited time, because the lock's holder may be waiting for a silent upstream. */
  static void lock(Lock lock) {
    try {
      if (lock.tryLock(LOCK_TIMEOUT.toMillis(), TimeUnit.MILLISECONDS)) {
        return;
      }
    } catch (InterruptedException e) {
      Thread.currentThread().interrupt();
    }
    throw StoreException.unavailable("this relay is busy with its upstream; try again");
  }

  private <T> T registered(Supplier<T> work) {
    upstream.checkReachable();
    if (!upstream.isConfirmed()) {
      try {
        exclusively(
            () -> {
              if (!upstream.isConfirmed()) {
                report();
              }
            });
      } catch (StoreException e) {
        // This failure says nothing about an earlier attempt at the same commit.
        throw new StoreException(
            ErrorCode.UNAVAILABLE, "the upstream is unavailable: " + e.getMessage(), e);
      }
    }
    lock(stamping.readLock());
    try {
      return work.get();
    } finally {
      stamping.readLock().unlock();
    }
  }

  private void end(@Nullable String transaction) {
    if (transaction != null) {
      stagedBy.remove(transaction);
      if (engine.ownerOf(transaction).isPresent()) {
        engine.rollback(transaction);
      }
    }
  }

  private Optional<String> twinOf(String transaction) {
    ByteSource in =
        RuntimeEnvironment.isId(transaction)
            ? parts.store().entries().find(TWIN_PREFIX + transaction)
            : null;
    if (in == null) {
      return Optional.empty();
    }
    in.nextSigned(); // the time of creation
    return Optional.of(in.nextText());
  }

  private String newTwin(String transaction) {
    String twin = upstream.call(service -> service.begin(TWIN_LEASE)).id();
    return parts.write(
        batch -> {
          batch.putEntry(
              TWIN_PREFIX + transaction,
              new ByteSink().putSigned(parts.store().nowMillis()).putText(twin));
          return twin;
        });
  }

  private ChangeSet as(@Nullable String replica, ChangeSet changes) {
    ChangeSet forwarded = changes.forwardedAs(replica).withEpoch(upstream.requestEpoch());
    // An upstream of the first release, which has no terms, would refuse an author, and get all
    // twice.
    return parts.store().terms().current() == null
        ? forwarded.withProvenance(changes.provenance().withAuthor(""))
        : forwarded;
  }
}
