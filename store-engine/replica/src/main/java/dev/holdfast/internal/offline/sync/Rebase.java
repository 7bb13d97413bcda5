package dev.holdfast.internal.offline.sync;

import dev.holdfast.internal.engine.format.FieldDeltas;
import dev.holdfast.internal.engine.format.IdSet;
import dev.holdfast.internal.engine.merge.ObjectEdit;
import dev.holdfast.internal.engine.merge.ObjectView;
import dev.holdfast.internal.engine.tree.RecordNode;
import dev.holdfast.internal.offline.local.CommitsByObject;
import dev.holdfast.internal.offline.local.LocalBatch;
import dev.holdfast.internal.offline.local.LocalCommit;
import dev.holdfast.internal.offline.local.LocalCopy;
import dev.holdfast.internal.offline.local.LocalStore;
import dev.holdfast.internal.offline.local.MergeResult;
import dev.holdfast.internal.offline.local.SyncPosition;
import dev.holdfast.internal.store.error.ErrorCode;
import dev.holdfast.internal.store.error.StoreException;
import dev.holdfast.internal.store.fetch.Graph;
import dev.holdfast.internal.store.object.StoredObject;
import dev.holdfast.store.Resolver;
import dev.holdfast.store.SetAsideCommit;
import dev.holdfast.store.Value;
import java.util.Arrays;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.TreeMap;
import java.util.function.Consumer;
import java.util.function.Function;
import java.util.function.LongFunction;
import org.jspecify.annotations.Nullable;

/**
 * Merges each commit of the outbox, in order, into the server's new state and the commits before
 * it. It has one commit in memory at a time. Local commits may continue meanwhile, and are merged
 * too. Not thread-safe.
 */
final class Rebase implements ObjectView {
  private final LocalStore store;
  private final MergeSettings mergeSettings;
  private final LongFunction<Graph> server;
  private final MergeResult result;
  private final MemberPull members;
  private final Map<Long, IdSet> recreated = new HashMap<>();

  /** The objects that set-aside commits would create. */
  private final IdSet orphans;

  /** For each object, the first commit that wrote it and that this merge has set aside. */
  private final CommitsByObject spoilers = new CommitsByObject();

  private final IdSet changedByOthers = new IdSet();
  private final SetAsideWrites setAsideWrites = new SetAsideWrites();
  private Retry retry;
  private @Nullable Function<LocalCommit, @Nullable UnmergeableException> refusals;

  /** Whether persistent sets must be sorted again, because objects get their ids out of turn. */
  private CommitMerge.Order order;

  private boolean hasSetAside;
  private long cursor;

  /**
   * Set-aside commits to put back in their places in the outbox.
   *
   * @param acceptsUnlinking whether the program has been told that they unlink others' changes
   */
  record Retry(IdSet numbers, Resolver resolver, String newOpening, boolean acceptsUnlinking) {}

  Rebase(
      LocalStore store,
      MergeSettings mergeSettings,
      MergeResult result,
      MemberPull members,
      LongFunction<Graph> server) {
    this.members = members;
    this.store = store;
    this.mergeSettings = mergeSettings;
    this.result = result;
    this.server = server;
    this.order = store.position().orderUpset ? CommitMerge.Order.CHANGED : CommitMerge.Order.KEPT;
    this.orphans = store.locked(() -> store.setAsideCommits().created().copy());
    this.retry = new Retry(new IdSet(), mergeSettings.resolver(), store.opening(), false);
    changedByOthers.addAll(members.changed());
  }

  /** Takes in the server's new versions of copies. */
  void takeTheirs(Graph graph) {
    result.addFetched(graph);
    for (StoredObject object : graph.objects()) {
      if (!ObjectView.areSame(object, Objects.requireNonNull(store.findBefore(object.id(), 0)))) {
        result.diverge(object.id(), object);
        // Nodes come and go with the entries, so their collection counts as changed.
        changedByOthers.add(
            object.type().equals(RecordNode.TYPE)
                ? Math.max(RecordNode.ownerIn(object.fields()), 0)
                : object.id());
      }
    }
  }

  /** Sets aside the commits up to and including this number. */
  void refuseUpTo(long number, UnmergeableException reason) {
    refuse(commit -> commit.number() <= number ? reason : null);
  }

  /** Sets aside each commit for which the function gives a reason. */
  void refuse(Function<LocalCommit, @Nullable UnmergeableException> reasons) {
    refusals = reasons;
  }

  /** Makes a commit create lost objects again. */
  void recreate(long number, IdSet lost) {
    recreated.put(number, lost);
    order = CommitMerge.Order.CHANGED;
  }

  void retry(Retry commits) {
    retry = commits;
    order = CommitMerge.Order.CHANGED;
    store.runLocked(
        () ->
            store
                .setAsideCommits()
                .created()
                .forEach(
                    id -> {
                      if (commits.numbers().contains(store.setAsideCommits().creatorOf(id))) {
                        orphans.remove(id);
                      }
                    }));
  }

  /** Merges all commits and writes the result in one step, which the finisher may add to. */
  void run(Consumer<LocalBatch> finisher, long nowMillis) {
    for (LocalCommit next;
        (next = store.locked(() -> nextOrFinish(finisher, nowMillis))) != null; ) {
      cursor = next.number();
      take(next);
      cursor++;
    }
  }

  /** Returns the object as it is before the commit that is being merged. */
  @Override
  public @Nullable StoredObject find(long id) {
    StoredObject known = peek(id);
    if (known != null || result.divergedIds().contains(id) || !store.ids().isOnServer(id)) {
      return known;
    }
    result.addFetched(server.apply(id));
    return result.fetched(id);
  }

  @Override
  public @Nullable StoredObject peek(long id) {
    if (result.divergedIds().contains(id)) {
      return result.diverged(id);
    }
    StoredObject local = store.findBefore(id, cursor);
    return local != null ? local : result.fetched(id);
  }

  @Override
  public String typeOf(long id) {
    LocalCopy copy = store.copyOrStub(id);
    String type = copy != null ? copy.record().type(store.names()) : result.stubType(id);
    return type != null ? type : ObjectView.super.typeOf(id);
  }

  private @Nullable LocalCommit next() {
    if (cursor == 0 && refusals == null && order == CommitMerge.Order.KEPT && passOutbox()) {
      return null;
    }
    long again = retry.numbers().next(cursor);
    return again >= 0 && again < store.outbox().nextNumber(cursor)
        ? store.setAsideCommits().toRetry(again, retry.newOpening())
        : store.outbox().from(cursor);
  }

  /**
   * If others have changed only fields that no waiting commit touches, puts those into the copies
   * and returns true. The commits are differences, so they hold as they are. A long outbox would
   * otherwise take so long to merge that the next change on the server is there before it is sent.
   */
  private boolean passOutbox() {
    long[] edited =
        Arrays.stream(result.divergedIds().toArray()).filter(store.outbox()::edits).toArray();
    if (!result.divergedIds().intersection(store.outbox().checked()).isEmpty()
        || Arrays.stream(edited).anyMatch(id -> withOutbox(id) == null)) {
      return false;
    }
    Arrays.stream(edited).forEach(id -> result.diverge(id, withOutbox(id)));
    return true;
  }

  private @Nullable StoredObject withOutbox(long id) {
    StoredObject theirs = Objects.requireNonNull(result.fetched(id));
    return mergeSettings.structures().isPart(theirs.type())
            || mergeSettings.model().hasRules(theirs.type())
        ? null
        : store.outbox().onTopOf(theirs);
  }

  /** Runs under the replica's lock, so that no commit slips in before the final write. */
  private @Nullable LocalCommit nextOrFinish(Consumer<LocalBatch> finisher, long nowMillis) {
    LocalCommit next = next();
    if (next == null) {
      boolean hasLosses =
          new RestoreLosses(store, result, members.lostByRestore()).setAside(nowMillis);
      result.write(
          finisher.andThen(
              batch -> {
                batch.position().nextNumber += hasLosses ? 1 : 0;
                moveCutCheck(batch.position());
                noteUnseenChanges(batch.position());
              }));
    }
    return next;
  }

  /** Says from which server commit on the next push must make sure that nothing was unlinked. */
  private void moveCutCheck(SyncPosition next) {
    if (!retry.numbers().isEmpty()) {
      // The replica has pulled since these commits were made, and never checked their objects.
      next.baseSeq = 0;
      next.uncutSeq = 0;
    } else if (store.outbox().size() == 0) {
      next.baseSeq = next.serverSeq;
      next.uncutSeq = next.serverSeq;
    } else if (hasSetAside) {
      // That commit may have been the one that linked an unlinked object again.
      next.uncutSeq = Math.min(next.uncutSeq, next.baseSeq);
    }
  }

  /** Notes the changes that waiting or set-aside commits could unlink without having seen them. */
  private void noteUnseenChanges(SyncPosition next) {
    long firstUnlinking = store.outbox().unlinking().next(0);
    if (firstUnlinking < 0 || firstUnlinking >= next.unseenBelow) {
      next.unseenChanges.clear();
    }
    boolean retries = !retry.numbers().isEmpty();
    if (retries && !retry.acceptsUnlinking()) {
      next.unseenChanges.addAll(next.unseenBySetAside);
    }
    if (retries || (firstUnlinking >= 0 && !changedByOthers.isEmpty())) {
      next.unseenChanges.addAll(changedByOthers);
      next.unseenBelow =
          changedByOthers.isEmpty()
              ? Math.max(next.unseenBelow, retry.numbers().previous(IdSet.ID_LIMIT - 1) + 1)
              : next.nextNumber;
    }
    if (hasSetAside || store.setAsideCommits().size() > 0) {
      next.unseenBySetAside.addAll(IdSet.union(List.of(changedByOthers, next.unseenChanges)));
    } else {
      next.unseenBySetAside.clear();
    }
  }

  private void take(LocalCommit commit) {
    long[] reliedOn = commit.reliedOn().toArray();
    UnmergeableException refusal = refusals == null ? null : refusals.apply(commit);
    if (refusal == null
        && order == CommitMerge.Order.KEPT
        && !hasSetAside
        && Arrays.stream(reliedOn).noneMatch(result.divergedIds()::contains)) {
      return;
    }
    commit.edits().keySet().stream()
        .filter(id -> !result.divergedIds().contains(id))
        .forEach(id -> result.diverge(id, find(id)));
    try {
      if (refusal != null) {
        throw refusal;
      }
      Arrays.stream(reliedOn).forEach(this::requireNoOrphan);
      long takenBack = setAsideWrites.takenBackBy(commit).next(0);
      if (takenBack >= 0) {
        throw new UnmergeableException(
            SetAsideCommit.Reason.DEPENDENT, "it changes what that commit has changed", takenBack);
      }
      long undone = setAsideWrites.commitOfMemberIn(commit);
      if (undone != 0) {
        setAside(
            commit,
            new UnmergeableException(
                SetAsideCommit.Reason.DEPENDENT,
                "it takes back what that commit has done to an indexed set",
                -1),
            undone);
      } else {
        merge(commit);
      }
    } catch (UnmergeableException e) {
      setAside(commit, e);
    } catch (StoreException e) {
      e.rethrowUnless(ErrorCode.TOO_LARGE);
      setAside(
          commit,
          new UnmergeableException(
              SetAsideCommit.Reason.REFUSED, "once it is merged, " + e.getMessage(), -1));
    }
  }

  private void merge(LocalCommit commit) {
    boolean isRetried = retry.numbers().contains(commit.number());
    CommitMerge merge =
        new CommitMerge(
            store,
            isRetried ? mergeSettings.withResolver(retry.resolver()) : mergeSettings,
            commit,
            this,
            members::membersOf);
    // The copies have moved on without a commit that was set aside, so they cannot tell its base.
    LocalCommit next =
        merge.run(order, id -> isRetried ? null : store.findBefore(id, commit.number()));
    requireNoOrphanIn(next);

    result.addMerged(
        next.withCreated(
            recreated.getOrDefault(commit.number(), new IdSet()).minus(merge.twinned())));
    Arrays.stream(commit.created().minus(next.created()).toArray())
        .filter(id -> !store.ids().isOnServer(id))
        .forEach(id -> result.diverge(id, null));
    next.edits().forEach((id, edit) -> result.diverge(id, edit.result()));
  }

  private void setAside(LocalCommit commit, UnmergeableException reason) {
    setAside(commit, reason, causeOf(reason.objectId()));
  }

  private void setAside(LocalCommit commit, UnmergeableException reason, long cause) {
    Map<Long, Map<String, Value>> theirs = new TreeMap<>();
    commit
        .edits()
        .keySet()
        .forEach(id -> Optional.ofNullable(find(id)).ifPresent(it -> theirs.put(id, it.fields())));
    result.addSetAside(commit, reason.reasonWith(cause), theirs);
    hasSetAside = true;
    setAsideWrites.add(commit);
    orphans.addAll(commit.created());
    IdSet written = IdSet.union(List.of(commit.created(), IdSet.copyOf(commit.edits().keySet())));
    commit.structureEdits().forEach(it -> written.add(it.owner()));
    spoilers.putIfAbsent(written, commit.number());
  }

  private long causeOf(long id) {
    long cause = spoilers.get(id);
    return cause == 0 && id >= 0 && orphans.contains(id)
        ? store.locked(() -> store.setAsideCommits().creatorOf(id))
        : cause;
  }

  private void requireNoOrphanIn(LocalCommit commit) {
    if (!orphans.isEmpty()) {
      commit.sets().mentioned().forEach(this::requireNoOrphan);
      for (ObjectEdit edit : commit.edits().values()) {
        FieldDeltas.forEachTarget(edit.changed(), this::requireNoOrphan);
      }
      for (long id : commit.created().toArray()) {
        requireNoOrphan(id);
        StoredObject object = find(id);
        if (object == null) {
          throw new UnmergeableException(
              SetAsideCommit.Reason.OBJECT_GONE, "an object that it creates is no longer here", id);
        }
        FieldDeltas.forEachTarget(object.fields(), this::requireNoOrphan);
      }
    }
  }

  private void requireNoOrphan(long id) {
    if (orphans.contains(id)) {
      throw new UnmergeableException(
          SetAsideCommit.Reason.DEPENDENT, "it needs an object that was never pushed", id);
    }
  }
}
