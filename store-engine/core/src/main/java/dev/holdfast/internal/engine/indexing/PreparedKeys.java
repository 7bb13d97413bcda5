package dev.holdfast.internal.engine.indexing;

import dev.holdfast.internal.engine.format.IdSet;
import dev.holdfast.internal.engine.keys.KeyCursor;
import dev.holdfast.internal.engine.keys.KeyRun;
import dev.holdfast.internal.engine.keys.RunWriter;
import dev.holdfast.internal.engine.sets.BulkKeys;
import dev.holdfast.internal.engine.sets.RecordSource;
import dev.holdfast.internal.engine.sets.SetEdit;
import dev.holdfast.internal.engine.sets.SetIndexes;
import dev.holdfast.internal.engine.sets.SetStore;
import dev.holdfast.internal.engine.sets.SetTable;
import dev.holdfast.internal.engine.sets.StoredIndex;
import dev.holdfast.internal.engine.sets.UniqueKeyWatch;
import dev.holdfast.internal.engine.state.EngineSettings;
import dev.holdfast.internal.engine.state.Store;
import dev.holdfast.internal.engine.state.Writer;
import dev.holdfast.internal.store.commit.CommitConflictException;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/**
 * The index keys of a large transaction's staged members. The client's thread derives, checks and
 * stores them as a run that no table has yet, so the commit itself stays small. For one thread at a
 * time.
 */
public final class PreparedKeys implements AutoCloseable {

  private final Store store;
  private final Writer writer;
  private final Map<Long, IdSet> members;

  /** By set, the members that leave and whose keys the run deletes. */
  private final Map<Long, IdSet> leaving = new HashMap<>();

  private final Map<Long, SetIndexes> indexes = new HashMap<>();

  /** The keys whose holders this transaction changes or removes, so that they may come free. */
  private final List<byte[]> doubtful = new ArrayList<>();

  /** By number, a duplicate in each index that the transaction itself may yet drop. */
  private final Map<Long, SetEdit.Clash> deferred = new HashMap<>();

  /** The sets that others can add to meanwhile, and that have a unique index. */
  private final IdSet contested = new IdSet();

  private @Nullable UniqueKeyWatch watch;
  private SetStore.@Nullable Lease lease;
  private @Nullable RunWriter run;

  /** {@code members} has, by set, staged objects that the transaction does not update. */
  public PreparedKeys(Store store, Writer writer, Map<Long, IdSet> members) {
    this.store = store;
    this.writer = writer;
    this.members = members;
  }

  /**
   * Stores the keys, or refuses a duplicate.
   *
   * @param staged all objects that the transaction has staged, and among them {@code newSets}
   * @param changed the objects that it updates or removes from a set
   */
  public void prepare(IdSet staged, IdSet newSets, IdSet changed) {
    prepare(staged, newSets, changed, new BatchRecords(store, null));
  }

  /**
   * As {@link #prepare}, for objects that exist, and also for members that leave. The caller must
   * pass all that others write after the view to {@link #noteRewritten}, and must commit alone in a
   * batch: the run would lie below the keys of the batch's earlier commits.
   *
   * @param removed by set, members that leave; it has the same sets as the members that come
   * @param updated the objects that the commit updates
   */
  public void prepareExisting(RecordSource view, Map<Long, IdSet> removed, IdSet updated) {
    removed.forEach((set, ids) -> leaving.put(set, ids.copy()));
    prepare(new IdSet(), new IdSet(), updated, view);
  }

  /** Conflicts if the run has keys that a new member may no longer have. */
  public void noteRewritten(IdSet ids) {
    for (IdSet coming : members.values()) {
      long changed = coming.intersection(ids).next(0);
      if (changed >= 0) {
        throw new CommitConflictException(
            "object " + changed + " was changed while its index keys were stored; try again");
      }
    }
    // The commit deletes their present keys, and deleting their old ones too does no harm.
    leaving.values().forEach(each -> each.removeAll(ids));
  }

  private void prepare(IdSet staged, IdSet newSets, IdSet changed, RecordSource records) {
    SetTable table = writer.awaitNonCommit(writer.submitAlone(batch -> begin()));
    EngineSettings settings = store.settings();
    try (BulkKeys keys = new BulkKeys(settings.scratchDirectory(), settings.stepObjects())) {
      members.forEach(
          (set, ids) -> {
            SetIndexes ofSet =
                newSets.contains(set)
                    ? SetIndexes.ready(
                        set,
                        SetIndexes.definedIn(records.content(set).fields()),
                        store.sets().keys()::newNumber)
                    : table.indexesOf(set);
            indexes.put(set, ofSet);
            if (table.isSet(set)
                && ofSet.kept().stream().anyMatch(it -> it.keys().definition().unique())) {
              contested.add(set);
            }
            if (!ofSet.kept().isEmpty()) {
              records.forEachContent(
                  ids, member -> ofSet.kept().forEach(index -> keys.add(index, member)));
              records.forEachContent(
                  leaversOf(set),
                  member -> ofSet.kept().forEach(index -> keys.remove(index, member)));
            }
          });
      write(keys.sorted(table, new Refusals(staged, changed, records)));
    }
  }

  @Override
  public void close() {
    Optional.ofNullable(watch).ifPresent(UniqueKeyWatch::close);
    Optional.ofNullable(lease).ifPresent(SetStore.Lease::close);
    Optional.ofNullable(run).ifPresent(RunWriter::close);
  }

  /** The indexes that the keys are for, or null if the set has none of these members. */
  @Nullable SetIndexes indexesOf(long set) {
    return indexes.get(set);
  }

  IdSet membersOf(long set) {
    return members.getOrDefault(set, new IdSet());
  }

  IdSet leaversOf(long set) {
    return leaving.getOrDefault(set, new IdSet());
  }

  /** Call it in the writer. It conflicts if a set has got an index that the keys lack. */
  void attachTo(SetEdit edit, SetTable before) {
    indexes.forEach(
        (set, prepared) -> {
          if (before.indexesOf(set).kept().stream()
              .anyMatch(it -> prepared.kept(it.number()) == null)) {
            throw new CommitConflictException(
                "set " + set + " got another index while this transaction committed; retry it");
          }
        });
    List<byte[]> given = contested.isEmpty() ? List.of() : Objects.requireNonNull(watch).keys();
    KeyRun stored = Objects.requireNonNull(run).run();
    if (stored != null) {
      edit.attach(stored);
      if (given == null) {
        edit.checkAllOf(stored);
      } else {
        edit.checkAlso(doubtful);
        edit.checkAlso(given);
      }
    }
  }

  /** Returns a duplicate among the keys in an index that the commit's update of a set has kept. */
  SetEdit.@Nullable Clash findClash(SetTable after) {
    for (SetEdit.Clash clash : deferred.values()) {
      StoredIndex kept = after.indexesOf(clash.index().set()).kept(clash.index().number());
      if (kept != null) {
        return new SetEdit.Clash(kept, clash.holder(), clash.other());
      }
    }
    return null;
  }

  void noteCommitted() {
    UniqueKeyWatch.noteUnlisted(store.sets(), contested, Objects.requireNonNull(watch));
  }

  private SetTable begin() {
    watch =
        new UniqueKeyWatch(
            store.sets(), IdSet.copyOf(members.keySet()), store.settings().updateBytes());
    lease = store.sets().lease();
    return lease.table();
  }

  private void write(KeyCursor sorted) {
    RunWriter pages = store.sets().keys().write(sorted);
    run = pages;
    for (boolean more = true; more; ) {
      more = pages.fill(store.settings().stepPages());
      writer.awaitNonCommit(
          writer.submit(
              Writer.Job.of(
                  batch -> {
                    store.checkRoom(() -> false);
                    batch.putPages(pages);
                  })));
    }
  }

  private final class Refusals implements BulkKeys.UniqueKeys {
    private final IdSet staged;
    private final IdSet changed;
    private final RecordSource records;

    Refusals(IdSet staged, IdSet changed, RecordSource records) {
      this.staged = staged;
      this.changed = changed;
      this.records = records;
    }

    @Override
    public void repeated(SetEdit.Clash clash) {
      if (!changed.contains(clash.index().set())) {
        throw SetChanges.duplicate(clash, staged::contains, records);
      }
      deferred.putIfAbsent(clash.index().number(), clash);
    }

    @Override
    public void taken(SetEdit.Clash clash, byte[] key) {
      // Someone else may have added the very member since the view.
      if (clash.holder() == clash.other()
          || leaversOf(clash.index().set()).contains(clash.holder())) {
        return;
      }
      if (changed.contains(clash.holder())) {
        doubtful.add(key);
      } else {
        repeated(clash);
      }
    }
  }
}
