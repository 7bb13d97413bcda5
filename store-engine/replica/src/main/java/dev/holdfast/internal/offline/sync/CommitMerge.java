package dev.holdfast.internal.offline.sync;

import dev.holdfast.internal.engine.collections.CheckedRead;
import dev.holdfast.internal.engine.collections.CollectionMerger;
import dev.holdfast.internal.engine.collections.StructureEdit;
import dev.holdfast.internal.engine.collections.UnrepeatableException;
import dev.holdfast.internal.engine.format.ByteSink;
import dev.holdfast.internal.engine.format.FieldDeltas;
import dev.holdfast.internal.engine.format.IdSet;
import dev.holdfast.internal.engine.merge.ObjectEdit;
import dev.holdfast.internal.engine.merge.ObjectView;
import dev.holdfast.internal.engine.merge.ValueMerge;
import dev.holdfast.internal.offline.local.LocalCommit;
import dev.holdfast.internal.offline.local.LocalStaging;
import dev.holdfast.internal.offline.local.LocalStore;
import dev.holdfast.internal.offline.local.SetWork;
import dev.holdfast.internal.offline.uses.UseChecker;
import dev.holdfast.internal.store.commit.ChangeSet;
import dev.holdfast.internal.store.commit.ListEdits;
import dev.holdfast.internal.store.error.StoreException;
import dev.holdfast.internal.store.object.StoredObject;
import dev.holdfast.store.MergeConflict;
import dev.holdfast.store.Resolver;
import dev.holdfast.store.SetAsideCommit;
import dev.holdfast.store.Value;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collection;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.TreeMap;
import java.util.function.LongFunction;
import java.util.stream.Collectors;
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
  private final MergeModel model;
  private final Resolver resolver;
  private final LocalCommit commit;
  private final ObjectView theirs;
  private final LongFunction<IdSet> theirMembers;
  private final Map<Long, ObjectEdit> edits = new TreeMap<>();
  private final List<ListEdits> listEdits = new ArrayList<>();
  private final Map<Long, List<ListEdits>> recorded;
  private final List<MergeConflict> open = new ArrayList<>();
  private final IdSet created;

  private final ReturnedObjects returned;

  CommitMerge(
      LocalStore store,
      MergeSettings mergeSettings,
      LocalCommit commit,
      ObjectView theirs,
      LongFunction<IdSet> theirMembers) {
    this.theirMembers = theirMembers;
    this.store = store;
    this.structures = mergeSettings.structures();
    this.model = mergeSettings.model();
    this.resolver =
        commit.header().merges()
            ? conflict -> ask(mergeSettings.resolver(), conflict)
            : Resolver.SET_ASIDE;
    this.recorded = commit.listEdits().stream().collect(Collectors.groupingBy(ListEdits::id));
    this.commit = commit;
    this.theirs = theirs;
    this.returned = new ReturnedObjects(store.ids(), theirs);
    this.created = commit.created().copy();
    // The commit was to recreate these objects, but a server that was put back has them.
    Arrays.stream(created.toArray()).filter(store.ids()::isOnServer).forEach(created::remove);
  }

  /**
   * Returns the merged commit. Throws {@link UnmergeableException} if it must be set aside.
   *
   * @param base the state that the commit was made on, as far as the replica still has it
   */
  LocalCommit run(Order order, ObjectView base) {
    List<CheckedRead> checkedReads = checkUses();
    List<StructureEdit> structureEdits = new ArrayList<>();
    List<StructureEdit> replayed = new ArrayList<>();
    IdSet covered = new IdSet();
    for (StructureEdit structureEdit : commit.structureEdits()) {
      boolean intact = isIntact(structureEdit);
      if (!intact && needsWholeObjects()) {
        throw changedByOthers(structureEdit.owner());
      }
      (intact && order == Order.KEPT ? structureEdits : replayed).add(structureEdit);
      covered.addAll(structureEdit.parts());
    }
    Map<Long, ObjectEdit> plain = new TreeMap<>(commit.edits());
    replayed.forEach(structureEdit -> structureEdit.parts().forEach(plain::remove));
    plain.values().forEach(this::merge);
    SetWork sets =
        commit.header().restores()
            ? returned.withTheirs(commit.sets(), theirMembers)
            : commit.sets();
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
    replayed.forEach(structureEdit -> structureEdits.addAll(replay(structureEdit, base)));
    if (!open.isEmpty()) {
      MergeConflict first = open.get(0);
      throw new UnmergeableException(
          SetAsideCommit.Reason.CONFLICT,
          "%s of a %s was changed both here and by someone else"
              .formatted(first.place(), StoreException.quote(first.type())),
          first.id(),
          open);
    }
    checkRules(plain.values(), base);
    long[] ruled = commit.ruleReads().stream().mapToLong(CheckedRead::id).toArray();
    return new LocalCommit(
        commit.header(),
        created,
        edits,
        checkedReads,
        commit.observations(),
        RuleCheck.readsOf(ruled, theirs),
        listEdits,
        structureEdits,
        sets);
  }

  /** Returns the lost objects that another replica has given back to the server. */
  IdSet twinned() {
    return returned.twinned();
  }

  /** Makes sure that what the commit relies on is unchanged, and returns its new checked reads. */
  private List<CheckedRead> checkUses() {
    if (commit.observations().isEmpty()) {
      for (CheckedRead read : commit.checkedReads()) {
        if (!holds(read)) {
          throw changedByOthers(read.id());
        }
      }
      return commit.checkedReads();
    }
    Map<Long, CheckedRead> seen = new TreeMap<>();
    List<MergeConflict> changed =
        new UseChecker(structures)
            .changedAmong(
                commit.observations(),
                viewOf(
                    id -> {
                      StoredObject object = theirs.find(id);
                      if (object != null) {
                        seen.computeIfAbsent(id, unused -> CheckedRead.of(object));
                      }
                      return object;
                    }));
    if (!changed.isEmpty()) {
      MergeConflict first = changed.get(0);
      throw new UnmergeableException(
          SetAsideCommit.Reason.CONFLICT,
          "it must not be merged, and someone else changed %s of a %s, which it used"
              .formatted(
                  first.place().isEmpty() ? "the content" : first.place(),
                  StoreException.quote(first.type())),
          first.id(),
          changed);
    }
    return List.copyOf(seen.values());
  }

  /** Returns whether the commit must not be merged, and has not noted which parts it used. */
  private boolean needsWholeObjects() {
    return !commit.header().merges() && commit.observations().isEmpty();
  }

  /** Checks the objects that both sides have changed, and the owners of changed parts. */
  private void checkRules(Collection<ObjectEdit> originals, ObjectView base) {
    IdSet ids = new IdSet();
    for (ObjectEdit original : originals) {
      ObjectEdit merged = Objects.requireNonNull(edits.get(original.id()));
      if (!merged.isEmpty() && !original.before().equals(merged.before())) {
        ids.add(original.id());
      }
    }
    if (!commit.ruleReads().stream().allMatch(this::holds)) {
      commit.ruleReads().forEach(read -> ids.add(read.id()));
    }
    ObjectView mine =
        viewOf(
            id -> {
              ObjectEdit edit = commit.edits().get(id);
              StoredObject own = edit != null ? edit.result() : base.find(id);
              return own != null ? own : theirs.find(id);
            });
    ids.forEach(id -> new RuleCheck(model).check(id, viewOf(this::after), theirs, mine));
  }

  /** Returns a view of these objects that finds types without a fetch where it can. */
  private ObjectView viewOf(LongFunction<@Nullable StoredObject> objects) {
    return new ObjectView() {
      @Override
      public @Nullable StoredObject find(long id) {
        return objects.apply(id);
      }

      @Override
      public String typeOf(long id) {
        return theirs.typeOf(id);
      }
    };
  }

  private void merge(ObjectEdit edit) {
    Map<String, Value> now = require(edit.id()).fields();
    Map<String, Value> merged = edit.after();
    List<ListEdits> records = recorded.getOrDefault(edit.id(), List.of());
    if (!FieldDeltas.isSame(new Value.Struct(edit.before()), new Value.Struct(now))) {
      if (!edit.before().equals(now)
          && ((needsWholeObjects() && !edit.isBlind()) || structures.isPart(edit.type()))) {
        throw changedByOthers(edit.id());
      }
      ValueMerge merge =
          new ValueMerge(edit.id(), edit.type(), model.shapeOf(edit.result()), resolver, open)
              .following(records);
      merged =
          commit.header().restores()
              ? merge
                  .addingOnce()
                  .fields(edit.before(), returned.withTheirs(edit, now), now, edit.added())
              : merge.fields(edit.before(), edit.after(), now, edit.added());
      records = merge.listEdits();

      // This refuses an object that has grown too large.
      FieldDeltas.writeFields(merged, new ByteSink());
    }
    listEdits.addAll(records);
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

  private List<StructureEdit> replay(StructureEdit structureEdit, ObjectView base) {
    ObjectView before = viewOf(this::after);
    StoredObject owner =
        new StoredObject(structureEdit.owner(), theirs.typeOf(structureEdit.owner()), 0, Map.of());
    ValueMerge merge =
        new ValueMerge(owner.id(), owner.type(), model.shapeOf(owner), resolver, open);
    List<ListEdits> steps;
    LocalStaging staging = new LocalStaging();
    try {
      CollectionMerger.Replayed replayed = structures.replay(structureEdit, base, before, merge);
      ChangeSet changes = replayed.changes();
      steps = replayed.listEdits();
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
    return structures.describe(made.values(), staging.created(), steps, theirs, this::after);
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
