package dev.holdfast.internal.offline.sync;

import dev.holdfast.internal.engine.format.FieldDeltas;
import dev.holdfast.internal.engine.format.IdSet;
import dev.holdfast.internal.offline.local.LocalBatch;
import dev.holdfast.internal.offline.local.LocalCommit;
import dev.holdfast.internal.offline.local.LocalCopy;
import dev.holdfast.internal.offline.local.LocalStore;
import dev.holdfast.internal.offline.local.ObjectEdit;
import dev.holdfast.internal.offline.local.ObjectView;
import dev.holdfast.internal.offline.local.SetAsideEntry;
import dev.holdfast.internal.offline.merge.CommonBase;
import dev.holdfast.internal.store.error.ErrorCode;
import dev.holdfast.internal.store.error.StoreException;
import dev.holdfast.internal.store.fetch.Graph;
import dev.holdfast.internal.store.object.StoredObject;
import dev.holdfast.store.SetAsideCommit;
import dev.holdfast.store.Value;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.NavigableMap;
import java.util.Objects;
import java.util.Optional;
import java.util.Set;
import java.util.TreeMap;
import java.util.TreeSet;
import java.util.function.Consumer;
import java.util.function.LongFunction;
import org.jspecify.annotations.Nullable;

/**
 * Goes through the outbox in order, and has each commit start from the server's new state and the
 * commits before it. Local commits go on meanwhile; it takes them too. Not thread-safe.
 */
final class Rebase implements ObjectView {
  private final LocalStore store;
  private final MergeSettings mergeSettings;
  private final LongFunction<Graph> server;

  /** The objects as the server has them. */
  private final Map<Long, StoredObject> fetched = new HashMap<>();

  private final Map<Long, Graph.Edge> frontier = new HashMap<>();

  /** Where the state before the next commit is not what that commit starts from. */
  private final Map<Long, Optional<StoredObject>> diverged = new TreeMap<>();

  private final NavigableMap<Long, LocalCommit> retried = new TreeMap<>();
  private final Map<Long, UnmergeableException> refused = new HashMap<>();
  private final Map<Long, IdSet> recreated = new HashMap<>();
  private final List<LocalCommit> merged = new ArrayList<>();
  private final List<SetAsideEntry> shelved = new ArrayList<>();

  /** The objects that commits which are set aside would create. */
  private final IdSet orphans;

  /** The order of a set follows ids, and objects that are pushed out of turn get later ones. */
  private CommitMerge.Order order;

  private long cursor;

  Rebase(LocalStore store, MergeSettings mergeSettings, LongFunction<Graph> server) {
    this.store = store;
    this.mergeSettings = mergeSettings;
    this.server = server;
    this.order = store.position().orderUpset ? CommitMerge.Order.UPSET : CommitMerge.Order.KEPT;
    this.orphans = store.locked(() -> store.setAsideCommits().created().copy());
  }

  /** Takes in the new versions of copies. */
  void takeTheirs(Graph graph) {
    note(graph);
    for (StoredObject object : graph.objects()) {
      if (!isSame(object, Objects.requireNonNull(store.findBefore(object.id(), 0)))) {
        diverged.put(object.id(), Optional.of(object));
      }
    }
  }

  void refuse(long number, UnmergeableException reason) {
    refused.put(number, reason);
  }

  /** Has a commit create lost objects again. */
  void recreate(long number, IdSet lost) {
    recreated.put(number, lost);
    order = CommitMerge.Order.UPSET;
  }

  /** Puts a commit that was set aside back in its place. */
  void retry(LocalCommit commit) {
    retried.put(commit.number(), commit);
    order = CommitMerge.Order.UPSET;
    orphans.removeAll(commit.created());
  }

  /**
   * @param finisher adds to the one write
   */
  void run(Consumer<LocalBatch> finisher) {
    for (LocalCommit next; (next = store.locked(() -> nextOrFinish(finisher))) != null; ) {
      cursor = next.number();
      take(next);
      cursor++;
    }
  }

  /** Keeps what the copies had, and a restored server lacks, as a commit that is set aside. */
  void shelveWhatTheServerLost(LocalBatch change, long nowMillis) {
    List<ObjectEdit> edits = new ArrayList<>();
    Map<Long, Map<String, Value>> theirs = new TreeMap<>();
    change
        .position()
        .aheadOfServer
        .forEach(
            id -> {
              StoredObject restored = fetched.get(id);
              StoredObject ours = store.findBefore(id, 0);
              if (restored != null && ours != null && !isSame(restored, ours)) {
                Map<String, Value> base =
                    restored.version() > change.position().partedSeq
                        ? CommonBase.of(ours.fields(), restored.fields())
                        : restored.fields();
                edits.add(new ObjectEdit(id, ours.type(), base, ours.fields(), Set.of()));
                theirs.put(id, restored.fields());
              }
            });
    boolean isPartial = change.position().hasForgottenLoss;
    if (!edits.isEmpty() || isPartial) {
      LocalCommit commit =
          new LocalCommit(
              change.position().nextNumber++,
              nowMillis,
              store.opening(),
              true,
              true,
              new IdSet(),
              LocalCommit.byId(edits),
              List.of(),
              List.of());
      String detail =
          "the server was restored from an older backup, and lacks what this replica had of %d objects%s"
              .formatted(
                  edits.size(),
                  isPartial
                      ? "; it may also lack changes that this replica pushed and has no copy of any more"
                      : "");
      store
          .setAsideCommits()
          .put(
              new SetAsideEntry(
                  commit, SetAsideCommit.Reason.RESTORED, detail, 0, List.of(), theirs),
              change);
    }
  }

  /** The object before the commit that is being merged. */
  @Override
  public @Nullable StoredObject find(long id) {
    StoredObject known = peek(id);
    if (known != null || diverged.containsKey(id) || !store.ids().isOnServer(id)) {
      return known;
    }
    note(server.apply(id));
    return fetched.get(id);
  }

  @Override
  public @Nullable StoredObject peek(long id) {
    if (diverged.containsKey(id)) {
      return diverged.get(id).orElse(null);
    }
    StoredObject local = store.findBefore(id, cursor);
    return local != null ? local : fetched.get(id);
  }

  @Override
  public String typeOf(long id) {
    LocalCopy copy = store.copyOrStub(id);
    return copy != null
        ? copy.record().type(store.names())
        : frontier.containsKey(id) ? frontier.get(id).type() : ObjectView.super.typeOf(id);
  }

  private void note(Graph graph) {
    graph.objects().forEach(object -> fetched.put(object.id(), object));
    graph.frontier().forEach(edge -> frontier.put(edge.id(), edge));
  }

  private @Nullable LocalCommit next() {
    if (diverged.isEmpty() && refused.isEmpty() && order == CommitMerge.Order.KEPT) {
      return null;
    }
    LocalCommit waiting = store.outbox().from(cursor);
    Map.Entry<Long, LocalCommit> again = retried.ceilingEntry(cursor);
    return again != null && (waiting == null || again.getKey() < waiting.number())
        ? again.getValue()
        : waiting;
  }

  /**
   * One step under the lock, so that no local commit slips in between the last merge and the write.
   */
  private @Nullable LocalCommit nextOrFinish(Consumer<LocalBatch> finisher) {
    LocalCommit next = next();
    if (next == null) {
      store.write(finisher.andThen(this::writeTo));
    }
    return next;
  }

  private void take(LocalCommit commit) {

    long[] reliedOn = commit.reliedOn().toArray();
    UnmergeableException refusal = refused.get(commit.number());
    if (refusal == null
        && order == CommitMerge.Order.KEPT
        && shelved.isEmpty()
        && Arrays.stream(reliedOn).noneMatch(diverged::containsKey)) {
      return;
    }
    commit.edits().keySet().forEach(id -> diverged.put(id, Optional.ofNullable(find(id))));
    try {
      if (refusal != null) {
        throw refusal;
      }
      Arrays.stream(reliedOn).forEach(this::requireNoOrphan);
      CommitMerge merge = new CommitMerge(store, mergeSettings, commit, this);
      LocalCommit next = merge.run(order);
      next.checkSize();
      requireNoOrphanIn(next);
      Arrays.stream(commit.created().minus(next.created()).toArray())
          .filter(id -> !store.ids().isOnServer(id))
          .forEach(id -> diverged.put(id, Optional.empty()));
      next.edits()
          .forEach(
              (id, edit) ->
                  diverged.put(
                      id, Optional.of(new StoredObject(id, edit.type(), 0, edit.after()))));
      merged.add(
          next.withCreated(
              recreated.getOrDefault(commit.number(), new IdSet()).minus(merge.twinned())));
    } catch (UnmergeableException e) {
      shelve(commit, e);
    } catch (StoreException e) {
      if (e.code() != ErrorCode.TOO_LARGE) {
        throw e;
      }
      shelve(
          commit,
          new UnmergeableException(
              SetAsideCommit.Reason.REFUSED, "once it is merged, " + e.getMessage(), -1));
    }
  }

  private void shelve(LocalCommit commit, UnmergeableException reason) {
    Map<Long, Map<String, Value>> theirs = new TreeMap<>();
    commit
        .edits()
        .keySet()
        .forEach(id -> Optional.ofNullable(find(id)).ifPresent(it -> theirs.put(id, it.fields())));
    shelved.add(reason.shelve(commit, causeOf(reason.objectId()), theirs));
    orphans.addAll(commit.created());
  }

  private long causeOf(long id) {
    for (SetAsideEntry earlier : shelved) {
      LocalCommit commit = earlier.commit();
      if (commit.created().contains(id)
          || commit.edits().containsKey(id)
          || commit.compounds().stream().anyMatch(it -> it.owner() == id)) {
        return commit.number();
      }
    }
    return store.locked(() -> orphans.contains(id) ? store.setAsideCommits().creatorOf(id) : 0);
  }

  private void requireNoOrphanIn(LocalCommit commit) {
    if (!orphans.isEmpty()) {
      commit
          .edits()
          .values()
          .forEach(edit -> FieldDeltas.forEachTarget(edit.after(), this::requireNoOrphan));
      commit
          .created()
          .forEach(
              id -> {
                requireNoOrphan(id);
                StoredObject object = find(id);
                if (object == null) {
                  throw new UnmergeableException(
                      SetAsideCommit.Reason.OBJECT_GONE,
                      "an object that it creates is no longer here",
                      id);
                }
                FieldDeltas.forEachTarget(object.fields(), this::requireNoOrphan);
              });
    }
  }

  private void requireNoOrphan(long id) {
    if (orphans.contains(id)) {
      throw new UnmergeableException(
          SetAsideCommit.Reason.DEPENDENT, "it needs an object that was never pushed", id);
    }
  }

  private void writeTo(LocalBatch change) {
    retried.keySet().forEach(number -> store.setAsideCommits().remove(number, change));
    merged.forEach(commit -> store.outbox().put(commit, change));
    for (SetAsideEntry each : shelved) {
      store.outbox().remove(each.commit().number(), change);
      store.setAsideCommits().put(each, change);
    }
    Set<Long> ids = new TreeSet<>(diverged.keySet());
    ids.addAll(fetched.keySet());
    ids.forEach(id -> writeCopy(id, change));
    frontier.values().forEach(edge -> FetchedCopyWriter.putStub(store, edge, change));
  }

  private void writeCopy(long id, LocalBatch change) {
    StoredObject theirs = fetched.get(id);
    StoredObject last = diverged.getOrDefault(id, Optional.empty()).orElse(null);
    LocalCopy copy = store.copy(id);
    if (copy == null) {
      if (theirs != null) {
        change.insert(
            new StoredObject(
                id, theirs.type(), theirs.version(), (last != null ? last : theirs).fields()),
            change.seq());
      }
      return;
    }
    long serverVersion = theirs != null ? theirs.version() : copy.serverVersion();
    if (last != null && !isSame(last, store.decode(copy))) {
      change.replace(copy, last.fields(), serverVersion);
    } else if (serverVersion != copy.serverVersion()) {
      change.put(new LocalCopy(copy.record(), serverVersion, false));
    }
  }

  private static boolean isSame(StoredObject one, StoredObject other) {
    return FieldDeltas.isSame(new Value.Struct(one.fields()), new Value.Struct(other.fields()));
  }
}
