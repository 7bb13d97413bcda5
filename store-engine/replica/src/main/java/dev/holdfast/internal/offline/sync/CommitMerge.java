package dev.holdfast.internal.offline.sync;

import dev.holdfast.internal.engine.format.ByteSink;
import dev.holdfast.internal.engine.format.FieldDeltas;
import dev.holdfast.internal.engine.format.IdSet;
import dev.holdfast.internal.offline.local.CheckedRead;
import dev.holdfast.internal.offline.local.LocalCommit;
import dev.holdfast.internal.offline.local.LocalStaging;
import dev.holdfast.internal.offline.local.LocalStore;
import dev.holdfast.internal.offline.local.ObjectEdit;
import dev.holdfast.internal.offline.local.ObjectView;
import dev.holdfast.internal.offline.local.StructureEdit;
import dev.holdfast.internal.offline.local.StructureMerger;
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

/** Makes one commit start from another state than it was made on. It writes only new parts. */
final class CommitMerge {
  /** Whether objects will get their ids in the order that the commit took for granted. */
  enum Order {
    KEPT,
    UPSET
  }

  private final LocalStore store;
  private final StructureMerger structures;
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
    // It was to create them again, but a server that was set back has them after all.
    Arrays.stream(created.toArray()).filter(store.ids()::isOnServer).forEach(created::remove);
  }

  /**
   * @throws UnmergeableException if it must be set aside
   */
  LocalCommit run(Order order) {
    commit.guards().stream()
        .filter(guard -> !holds(guard))
        .findFirst()
        .ifPresent(
            guard -> {
              throw changedByOthers(guard.id());
            });
    List<StructureEdit> compounds = new ArrayList<>();
    List<StructureEdit> replayed = new ArrayList<>();
    IdSet covered = new IdSet();
    for (StructureEdit compound : commit.compounds()) {
      boolean intact = isIntact(compound);
      if (!intact && !commit.merges()) {
        throw changedByOthers(compound.owner());
      }
      (intact && order == Order.KEPT ? compounds : replayed).add(compound);
      covered.addAll(compound.parts());
    }
    Map<Long, ObjectEdit> plain = new TreeMap<>(commit.edits());
    replayed.forEach(compound -> compound.parts().forEach(plain::remove));
    plain.values().forEach(this::merge);
    if (!twinned().isEmpty()) {
      // A second copy would be garbage, and swallow the later edits that are meant for it.
      created.removeAll(twinned());
      edits.replaceAll(
          (id, edit) ->
              new ObjectEdit(
                  id, edit.type(), edit.before(), returned.relinked(edit.after()), edit.added()));
    }
    plain.keySet().stream().filter(id -> !covered.contains(id)).forEach(this::checkFits);
    if (order == Order.UPSET) {
      replayed.addAll(structures.resortings(created, this::after));
    }
    replayed.forEach(compound -> compounds.addAll(replay(compound)));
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
        commit.guards(),
        compounds);
  }

  /** The lost objects that another replica has given back. */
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
    // A sum that a resolver has replaced by something else is no addition any more.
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

  private List<StructureEdit> replay(StructureEdit compound) {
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
        new ValueMerge(compound.owner(), theirs.typeOf(compound.owner()), resolver, open);
    LocalStaging staging = new LocalStaging();
    try {
      ChangeSet changes = structures.replay(compound, before, merge);
      if (!changes.create().isEmpty()) {
        store.write(change -> staging.add(changes, change, 0));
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
              + (e instanceof StructureMerger.Unrepeatable ? e.getMessage() : e),
          compound.owner());
    }
    created.removeAll(compound.parts());
    created.addAll(staging.created());
    Map<Long, ObjectEdit> made = staging.edits(before);
    edits.putAll(made);
    return structures.describe(made.values(), staging.created(), theirs, this::after);
  }

  private @Nullable StoredObject after(long id) {
    ObjectEdit edit = edits.get(id);
    return edit == null ? theirs.find(id) : new StoredObject(id, edit.type(), 0, edit.after());
  }

  private boolean isIntact(StructureEdit compound) {
    return compound.guards().stream().allMatch(this::holds)
        && Arrays.stream(compound.parts().toArray())
            .mapToObj(commit.edits()::get)
            .filter(Objects::nonNull)
            .allMatch(this::startsFromTheirs);
  }

  private boolean startsFromTheirs(ObjectEdit edit) {
    StoredObject now = theirs.find(edit.id());
    return now != null && now.fields().equals(edit.before());
  }

  private boolean holds(CheckedRead guard) {
    StoredObject now = theirs.find(guard.id());
    return now != null && CheckedRead.of(now).equals(guard);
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
