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
 * Merges each commit of the outbox, in order, into the server's new state and the commits before
 * it. Local commits may continue meanwhile, and are merged too. Not thread-safe.
 */
final class Rebase implements ObjectView {
  private final LocalStore store;
  private final MergeSettings mergeSettings;
  private final LongFunction<Graph> server;

  /** The objects as the server has them. */
  private final Map<Long, StoredObject> fetched = new HashMap<>();

  private final Map<Long, Graph.Edge> frontier = new HashMap<>();

  /** The objects that the next waiting commit finds otherwise than when it was made. */
  private final Map<Long, Optional<StoredObject>> diverged = new TreeMap<>();

  private final NavigableMap<Long, LocalCommit> retried = new TreeMap<>();
  private final Map<Long, UnmergeableException> refused = new HashMap<>();
  private final Map<Long, IdSet> recreated = new HashMap<>();
  private final List<LocalCommit> merged = new ArrayList<>();
  private final List<SetAsideEntry> setAside = new ArrayList<>();

  /** The objects that set-aside commits would create. */
  private final IdSet orphans;

  /** Whether persistent sets must be sorted again, because objects get their ids out of turn. */
  private CommitMerge.Order order;

  private long cursor;

  Rebase(LocalStore store, MergeSettings mergeSettings, LongFunction<Graph> server) {
    this.store = store;
    this.mergeSettings = mergeSettings;
    this.server = server;
    this.order = store.position().orderUpset ? CommitMerge.Order.CHANGED : CommitMerge.Order.KEPT;
    this.orphans = store.locked(() -> store.setAsideCommits().created().copy());
  }

  /** Takes in the server's new versions of copies. */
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

  /** Makes a commit create lost objects again. */
  void recreate(long number, IdSet lost) {
    recreated.put(number, lost);
    order = CommitMerge.Order.CHANGED;
  }

  /** Puts a set-aside commit back in its place in the outbox. */
  void retry(LocalCommit commit) {
    retried.put(commit.number(), commit);
    order = CommitMerge.Order.CHANGED;
    orphans.removeAll(commit.created());
  }

  /** Merges all commits and writes the result in one batch, which the finisher may add to. */
  void run(Consumer<LocalBatch> finisher) {
    for (LocalCommit next; (next = store.locked(() -> nextOrFinish(finisher))) != null; ) {
      cursor = next.number();
      take(next);
      cursor++;
    }
  }

  /** Saves the data that the copies have and a restored server lacks, as a set-aside commit. */
  void setAsideLostChanges(LocalBatch batch, long nowMillis) {
    List<ObjectEdit> edits = new ArrayList<>();
    Map<Long, Map<String, Value>> theirs = new TreeMap<>();
    for (long id : batch.position().aheadOfServer.toArray()) {
      StoredObject restored = fetched.get(id);
      StoredObject ours = store.findBefore(id, 0);
      if (restored != null && ours != null && !isSame(restored, ours)) {
        Map<String, Value> base =
            restored.version() > batch.position().partedSeq
                ? CommonBase.of(ours.fields(), restored.fields())
                : restored.fields();
        edits.add(new ObjectEdit(id, ours.type(), base, ours.fields(), Set.of()));
        theirs.put(id, restored.fields());
      }
    }
    boolean isPartial = batch.position().hasForgottenLoss;
    if (!edits.isEmpty() || isPartial) {
      LocalCommit commit =
          new LocalCommit(
              batch.position().nextNumber++,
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
      SetAsideEntry entry =
          new SetAsideEntry(commit, SetAsideCommit.Reason.RESTORED, detail, 0, List.of(), theirs);
      store.setAsideCommits().put(entry, batch);
    }
  }

  /** Returns the object as it is before the commit that is being merged. */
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

  /** Runs under the replica's lock, so that no commit slips in before the final write. */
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
        && setAside.isEmpty()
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
      next.edits().forEach((id, edit) -> diverged.put(id, Optional.of(edit.result())));
      merged.add(
          next.withCreated(
              recreated.getOrDefault(commit.number(), new IdSet()).minus(merge.twinned())));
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

  private void setAside(LocalCommit commit, UnmergeableException reason) {
    Map<Long, Map<String, Value>> theirs = new TreeMap<>();
    commit
        .edits()
        .keySet()
        .forEach(id -> Optional.ofNullable(find(id)).ifPresent(it -> theirs.put(id, it.fields())));
    setAside.add(reason.setAside(commit, causeOf(reason.objectId()), theirs));
    orphans.addAll(commit.created());
  }

  private long causeOf(long id) {
    for (SetAsideEntry earlier : setAside) {
      LocalCommit commit = earlier.commit();
      if (commit.created().contains(id)
          || commit.edits().containsKey(id)
          || commit.structureEdits().stream().anyMatch(it -> it.owner() == id)) {
        return commit.number();
      }
    }
    return store.locked(() -> orphans.contains(id) ? store.setAsideCommits().creatorOf(id) : 0);
  }

  private void requireNoOrphanIn(LocalCommit commit) {
    if (!orphans.isEmpty()) {
      for (ObjectEdit edit : commit.edits().values()) {
        FieldDeltas.forEachTarget(edit.after(), this::requireNoOrphan);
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

  private void writeTo(LocalBatch batch) {
    retried.keySet().forEach(number -> store.setAsideCommits().remove(number, batch));
    merged.forEach(commit -> store.outbox().put(commit, batch));
    for (SetAsideEntry each : setAside) {
      store.outbox().remove(each.commit().number(), batch);
      store.setAsideCommits().put(each, batch);
    }
    Set<Long> ids = new TreeSet<>(diverged.keySet());
    ids.addAll(fetched.keySet());
    ids.forEach(id -> writeCopy(id, batch));
    frontier.values().forEach(edge -> FetchedCopyWriter.putStub(store, edge, batch));
  }

  private void writeCopy(long id, LocalBatch batch) {
    StoredObject theirs = fetched.get(id);
    StoredObject last = diverged.getOrDefault(id, Optional.empty()).orElse(null);
    LocalCopy copy = store.copy(id);
    if (copy == null) {
      if (theirs != null) {
        batch.insert(
            new StoredObject(
                id, theirs.type(), theirs.version(), (last != null ? last : theirs).fields()),
            batch.seq());
      }
      return;
    }
    long serverVersion = theirs != null ? theirs.version() : copy.serverVersion();
    if (last != null && !isSame(last, store.decode(copy))) {
      batch.replace(copy, last.fields(), serverVersion);
    } else if (serverVersion != copy.serverVersion()) {
      batch.put(new LocalCopy(copy.record(), serverVersion, false));
    }
  }

  private static boolean isSame(StoredObject one, StoredObject other) {
    return FieldDeltas.isSame(new Value.Struct(one.fields()), new Value.Struct(other.fields()));
  }
}
