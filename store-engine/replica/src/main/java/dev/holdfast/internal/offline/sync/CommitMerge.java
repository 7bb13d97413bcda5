package dev.holdfast.internal.offline.sync;

import dev.holdfast.internal.engine.format.ByteSink;
import dev.holdfast.internal.engine.format.FieldDeltas;
import dev.holdfast.internal.engine.format.IdSet;
import dev.holdfast.internal.offline.collections.CollectionMerger;
import dev.holdfast.internal.offline.collections.UnrepeatableException;
import dev.holdfast.internal.offline.local.CheckedRead;
import dev.holdfast.internal.offline.local.LocalCommit;
import dev.holdfast.internal.offline.local.LocalStaging;
import dev.holdfast.internal.offline.local.LocalStore;
import dev.holdfast.internal.offline.local.ObjectEdit;
import dev.holdfast.internal.offline.local.ObjectView;
import dev.holdfast.internal.offline.local.StructureEdit;
import dev.holdfast.internal.offline.merge.ValueMerge;
import dev.holdfast.internal.store.commit.ChangeSet;
import dev.holdfast.internal.store.error.StoreException;
import dev.holdfast.internal.store.object.StoredObject;
import dev.holdfast.store.MergeConflict;
import dev.holdfast.store.Resolver;
import dev.holdfast.store.SetAsideCommit;
import dev.holdfast.store.Value;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.TreeMap;
import org.jspecify.annotations.Nullable;

/** Merges one commit into a newer state. It writes nothing but new parts of structures. */
final class CommitMerge {
  /** Whether objects will get their server ids in the order that the commit assumed. */
  enum Order {
    KEPT,
    CHANGED
  }

  private final LocalStore store;
  private final CollectionMerger structures;
  private final Resolver resolver;
  private final LocalCommit commit;
  private final ObjectView theirs;
  private final Map<Long, ObjectEdit> edits = new TreeMap<>();
  private final List<MergeConflict> open = new ArrayList<>();
  private final IdSet created;
  private final ReturnedObjects returned;

  CommitMerge(
      LocalStore store, MergeSettings mergeSettings, LocalCommit commit, ObjectView theirs) {
    this.store = store;
    this.structures = mergeSettings.structures();
    this.resolver = conflict -> ask(mergeSettings.resolver(), conflict);
    this.commit = commit;
    this.theirs = theirs;
    this.returned = new ReturnedObjects(store.ids(), theirs);
    this.created = commit.created().copy();
    // The commit was to recreate these objects, but a server that was put back has them.
    Arrays.stream(created.toArray()).filter(store.ids()::isOnServer).forEach(created::remove);
  }

  /** Returns the merged commit. Throws {@link UnmergeableException} if it must be set aside. */
  LocalCommit run(Order order) {
    for (CheckedRead read : commit.checkedReads()) {
      if (!holds(read)) {
        throw changedByOthers(read.id());
      }
    }
    List<StructureEdit> structureEdits = new ArrayList<>();
    List<StructureEdit> replayed = new ArrayList<>();
    IdSet covered = new IdSet();
    for (StructureEdit structureEdit : commit.structureEdits()) {
      boolean intact = isIntact(structureEdit);
      if (!intact && !commit.merges()) {
        throw changedByOthers(structureEdit.owner());
      }
      (intact && order == Order.KEPT ? structureEdits : replayed).add(structureEdit);
      covered.addAll(structureEdit.parts());
    }
    Map<Long, ObjectEdit> plain = new TreeMap<>(commit.edits());
    replayed.forEach(structureEdit -> structureEdit.parts().forEach(plain::remove));
    plain.values().forEach(this::merge);
    if (!twinned().isEmpty()) {
      // A second copy would be garbage, and would take the later edits meant for the first.
      created.removeAll(twinned());
      edits.replaceAll(
          (id, edit) ->
              new ObjectEdit(
                  id, edit.type(), edit.before(), returned.relinked(edit.after()), edit.added()));
    }
    plain.keySet().stream().filter(id -> !covered.contains(id)).forEach(this::checkFits);
    if (order == Order.CHANGED) {
      replayed.addAll(structures.resortings(created, this::after));
    }
    replayed.forEach(structureEdit -> structureEdits.addAll(replay(structureEdit)));
    if (!open.isEmpty()) {
      MergeConflict first = open.get(0);
      throw new UnmergeableException(
          SetAsideCommit.Reason.CONFLICT,
          "%s of a %s was changed both here and by someone else"
              .formatted(first.place(), StoreException.quote(first.type())),
          first.id(),
          open);
    }
    return new LocalCommit(
        commit.number(),
        commit.madeMillis(),
        commit.opening(),
        commit.restores(),
        commit.merges(),
        created,
        edits,
        commit.checkedReads(),
        structureEdits);
  }

  /** Returns the lost objects that another replica has given back to the server. */
  IdSet twinned() {
    return returned.twinned();
  }

  private void merge(ObjectEdit edit) {
    Map<String, Value> now = require(edit.id()).fields();
    Map<String, Value> merged = edit.after();
    if (!FieldDeltas.isSame(new Value.Struct(edit.before()), new Value.Struct(now))) {
      if (!edit.before().equals(now)
          && ((!commit.merges() && !edit.isBlind()) || structures.isPart(edit.type()))) {
        throw changedByOthers(edit.id());
      }
      ValueMerge merge = new ValueMerge(edit.id(), edit.type(), resolver, open);
      merged =
          commit.restores()
              ? merge
                  .addingOnce()
                  .fields(edit.before(), returned.withTheirs(edit, now), now, edit.added())
              : merge.fields(edit.before(), edit.after(), now, edit.added());
    }
    // If a resolver has replaced a sum by a non-number, the edit is no longer an increment.
    boolean adds =
        edit.added().stream().allMatch(name -> ValueMerge.numberIn(now.get(name)) != null);
    edits.put(
        edit.id(),
        new ObjectEdit(edit.id(), edit.type(), now, merged, adds ? edit.added() : Set.of()));
  }

  private void checkFits(long id) {
    StoredObject object = Objects.requireNonNull(after(id));
    if (structures.isPart(object.type()) && !structures.fits(object, this::after)) {
      throw new UnmergeableException(
          SetAsideCommit.Reason.CONFLICT,
          "it has only a part of a persistent collection, which does not fit the rest",
          id);
    }
  }

  private List<StructureEdit> replay(StructureEdit structureEdit) {
    ObjectView before =
        new ObjectView() {
          @Override
          public @Nullable StoredObject find(long id) {
            return after(id);
          }

          @Override
          public String typeOf(long id) {
            return theirs.typeOf(id);
          }
        };
    ValueMerge merge =
        new ValueMerge(structureEdit.owner(), theirs.typeOf(structureEdit.owner()), resolver, open);
    LocalStaging staging = new LocalStaging();
    try {
      ChangeSet changes = structures.replay(structureEdit, before, merge);
      if (!changes.create().isEmpty()) {
        store.write(batch -> staging.add(changes, batch, 0));
      } else {
        staging.addUpdates(changes);
      }
    } catch (StoreException | UnmergeableException e) {
      throw e;
    } catch (RuntimeException e) {
      // The program's own comparators have run, and may throw anything.
      throw new UnmergeableException(
          SetAsideCommit.Reason.CONFLICT,
          "its change to a persistent collection cannot be merged: "
              + (e instanceof UnrepeatableException ? e.getMessage() : e),
          structureEdit.owner());
    }
    created.removeAll(structureEdit.parts());
    created.addAll(staging.created());
    Map<Long, ObjectEdit> made = staging.edits(before);
    edits.putAll(made);
    return structures.describe(made.values(), staging.created(), theirs, this::after);
  }

  private @Nullable StoredObject after(long id) {
    ObjectEdit edit = edits.get(id);
    return edit == null ? theirs.find(id) : edit.result();
  }

  private boolean isIntact(StructureEdit structureEdit) {
    return structureEdit.checkedReads().stream().allMatch(this::holds)
        && Arrays.stream(structureEdit.parts().toArray())
            .mapToObj(commit.edits()::get)
            .filter(Objects::nonNull)
            .allMatch(this::startsFromTheirs);
  }

  private boolean startsFromTheirs(ObjectEdit edit) {
    StoredObject now = theirs.find(edit.id());
    return now != null && now.fields().equals(edit.before());
  }

  private boolean holds(CheckedRead read) {
    StoredObject now = theirs.find(read.id());
    return now != null && CheckedRead.of(now).equals(read);
  }

  private StoredObject require(long id) {
    StoredObject object = theirs.find(id);
    if (object == null) {
      throw new UnmergeableException(
          SetAsideCommit.Reason.OBJECT_GONE, "it changes an object that no longer exists", id);
    }
    return object;
  }

  private UnmergeableException changedByOthers(long id) {
    return new UnmergeableException(
        SetAsideCommit.Reason.CONFLICT,
        "it cannot be merged, and someone else changed a %s that it relies on"
            .formatted(StoreException.quote(theirs.typeOf(id))),
        id);
  }

  private static Resolver.Resolution ask(Resolver resolver, MergeConflict conflict) {
    try {
      Resolver.Resolution resolution = resolver.resolve(conflict);
      if (resolution.value() != null) {
        FieldDeltas.writeFields(Map.of("", resolution.value()), new ByteSink());
      }
      return resolution;
    } catch (RuntimeException e) {
      throw new UnmergeableException(
          SetAsideCommit.Reason.CONFLICT,
          "the resolver failed at " + conflict.place() + ": " + e,
          conflict.id(),
          List.of(conflict));
    }
  }
}
