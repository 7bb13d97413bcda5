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
    SetTable table = writer.awaitNonCommit(writer.submitAlone(batch -> begin()));
    RecordSource records = new BatchRecords(store, null);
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
      if (changed.contains(clash.holder())) {
        doubtful.add(key);
      } else {
        repeated(clash);
      }
    }
  }
}
