package dev.holdfast.internal.engine.history;

import dev.holdfast.internal.engine.collections.CollectionReversal;
import dev.holdfast.internal.engine.collections.UnrepeatableException;
import dev.holdfast.internal.engine.format.IdSet;
import dev.holdfast.internal.engine.format.ObjectRecord;
import dev.holdfast.internal.engine.merge.ObjectView;
import dev.holdfast.internal.engine.past.LogEntry;
import dev.holdfast.internal.engine.past.PastBlock;
import dev.holdfast.internal.engine.past.PastVersion;
import dev.holdfast.internal.engine.sets.MemberDelta;
import dev.holdfast.internal.engine.state.Store;
import dev.holdfast.internal.engine.state.View;
import dev.holdfast.internal.engine.tree.RecordNode;
import dev.holdfast.internal.store.commit.ChangeSet;
import dev.holdfast.internal.store.commit.CommitConflictException;
import dev.holdfast.internal.store.commit.Update;
import dev.holdfast.internal.store.error.StoreException;
import dev.holdfast.internal.store.history.History;
import dev.holdfast.internal.store.object.ObjectVersion;
import dev.holdfast.internal.store.object.StoredObject;
import dev.holdfast.internal.store.object.Values;
import dev.holdfast.store.MergeConflict;
import dev.holdfast.store.Value;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.TreeMap;
import java.util.function.Function;

/**
 * Works out the changes that take back one commit: a three-way merge whose base is the state after
 * the commit. It leaves the objects alone that the commit created. It takes back all or nothing: if
 * only some changes are back already, a later commit has built on them, as when it moves an element
 * on, and taking back the rest would double that work. For one use.
 */
final class UndoPlan {
  /** An estimate for decoded nodes and their outlines. */
  private static final int HEAP_PER_STORED_BYTE = 8;

  private static final String IS_BACK = " (back already, unlike the rest of the commit)";

  /** The states before the commit, after it, and now. */
  record Views(View before, View after, View now) {}

  private final Store store;
  private final LogEntry entry;
  private final View before;
  private final View after;
  private final View now;
  private final FieldReversal.Guard guard;
  private final ChangeSet.Builder changes = ChangeSet.builder();
  private final Map<Long, MemberDelta> members = new TreeMap<>();
  private final UndoConflicts conflicts = new UndoConflicts();
  private final UndoConflicts back = new UndoConflicts();
  private final LaterAssignments assignments;
  private final Map<Long, Set<String>> counters = new TreeMap<>();

  /** Increments of numbers that have their old values. The repeat of an undo leaves them out. */
  private final List<Update> repeats = new ArrayList<>();

  /** How many members of each set are still to come or go. */
  private final Map<Long, Long> memberCounts = new TreeMap<>();

  /** Whether any change is certainly not back yet. */
  private boolean hasWork;

  /** The stored size of the nodes that the merge of one collection has in memory. */
  private long loadedBytes;

  private long lastReadBytes;

  UndoPlan(
      Store store,
      LogEntry entry,
      Views views,
      FieldReversal.Guard guard,
      LaterAssignments assignments) {
    this.store = store;
    this.entry = entry;
    this.before = views.before();
    this.after = views.after();
    this.now = views.now();
    this.guard = guard;
    this.assignments = assignments;
  }

  static StoreException erased(long seq, long id) {
    return StoreException.expired(
        "commit %d cannot be undone, since it needs values of object %d that were erased"
            .formatted(seq, id));
  }

  /** Returns all but the {@link #members}, or throws if the commit cannot be undone. */
  ChangeSet workOut() {
    Map<Long, IdSet> nodesByOwner = new TreeMap<>();
    entry
        .rewritten()
        .forEach(
            id -> {
              if (now.tryPin(id)) {
                takeBack(id, nodesByOwner);
              }
            });
    nodesByOwner.forEach(this::takeBackNodes);
    entry.blocks().forEach(this::takeBackMembers);
    if (hasWork || !conflicts.isEmpty()) {
      conflicts.addAll(back);
    }
    conflicts.throwIfAny(entry.seq());
    for (Update update : repeats) {
      if (back.isEmpty()) {
        changes.update(update);
      } else {
        relyOn(IdSet.of(update.id()));
      }
    }
    return changes.build();
  }

  Map<Long, MemberDelta> members() {
    return members;
  }

  /** By object, the fields that the commit incremented. */
  Map<Long, Set<String>> counters() {
    return counters;
  }

  /**
   * Throws if a commit since the plan has assigned a counter, or has changed one of the
   * memberships. Call it in the writer.
   */
  void checkNotOvertaken() {
    if (store.position().seq() == now.seq()) {
      return;
    }
    store
        .records()
        .reader()
        .forEach(
            IdSet.copyOf(counters.keySet()).toArray(),
            present -> {
              Set<String> names = counters.getOrDefault(present.id(), Set.of());
              if (!assignments.among(names, present).isEmpty()) {
                throw overtaken(present.id(), store.records().version(present));
              }
            });
    try (View latest = store.view(View.READER)) {
      members.forEach(
          (set, delta) -> {
            if (sizeOf(delta.exactFor(set, latest.sets())) != memberCounts.getOrDefault(set, 0L)) {
              throw overtaken(set, latest.seq());
            }
          });
    }
  }

  private static CommitConflictException overtaken(long id, long version) {
    return new CommitConflictException(
        "object %d has changed while the undo was planned; try it again".formatted(id),
        List.of(new ObjectVersion(id, version)));
  }

  private static long sizeOf(MemberDelta delta) {
    return delta.added().size() + delta.removed().size();
  }

  private void takeBack(long id, Map<Long, IdSet> nodesByOwner) {
    PastVersion replaced = PastVersion.load(store.entries(), id, entry.seq());
    if (replaced.isErased()) {
      throw erased(entry.seq(), id);
    }
    Map<String, Value> old = replaced.record().fields(store.names());
    StoredObject present = read(now, id);
    if (present.type().equals(RecordNode.TYPE)) {
      nodesByOwner.computeIfAbsent(RecordNode.ownerIn(old), key -> new IdSet()).add(id);
      return;
    }
    Map<String, Value> made = read(after, id).fields();
    List<MergeConflict> open = new ArrayList<>();
    Set<String> incremented = Set.copyOf(replaced.incremented());
    if (!incremented.isEmpty()) {
      counters.put(id, incremented);
    }
    FieldReversal reversal =
        new FieldReversal(
            old, made, present, incremented, assignments.among(incremented, now.read(id)));
    String kind = id == StoredObject.ROOTS_ID ? "the root " : "the field ";
    Update update =
        reversal.update(
            guard,
            open,
            place -> back.add(present, present, kind + StoreException.quote(place) + IS_BACK));
    open.forEach(it -> conflicts.add(present, present, kind + StoreException.quote(it.place())));
    if (update != null && reversal.mayRepeat(update)) {
      repeats.add(update);
    } else if (update != null) {
      hasWork = true;
      changes.update(update);
    } else if (guard == FieldReversal.Guard.VERSION || !old.equals(made)) {
      // The old values are back already, and must still be when the undo commits.

      changes.read(id, present.version());
    }
  }

  private void takeBackNodes(long owner, IdSet written) {
    CollectionReversal.States states =
        new CollectionReversal.States(objectsOf(before), objectsOf(after), objectsOf(now));
    if (owner < 0 || !CollectionReversal.isCollection(owner, states)) {
      written.forEach(this::restore);
      return;
    }
    try {
      CollectionReversal reversal = new CollectionReversal(owner, written, states);
      if (reversal.isUntouched()) {
        written.forEach(this::restore);
        relyOn(reversal.concerned().minus(written));
      } else if (reversal.isRestored()) {
        back.add(read(now, owner), lastWrittenOf(written), "its entries" + IS_BACK);
      } else {
        merge(read(now, owner), reversal);
      }
    } catch (UnrepeatableException e) {
      conflicts.add(read(now, owner), lastWrittenOf(written), String.valueOf(e.getMessage()));
    }
  }

  private void merge(StoredObject owner, CollectionReversal reversal) {
    List<MergeConflict> open = new ArrayList<>();
    List<String> agreed = new ArrayList<>();
    loadedBytes = 0;
    ChangeSet made =
        reversal.replay(
            () -> {
              open.clear();
              agreed.clear();
              return FieldReversal.mergeOf(owner, open, agreed::add);
            },
            store.environment().random(),
            () -> noteLoaded(owner.id()));
    if (!open.isEmpty() || !agreed.isEmpty()) {
      StoredObject last = lastWrittenOf(reversal.read());
      open.forEach(it -> conflicts.add(owner, last, "the entry " + it.place()));
      agreed.forEach(place -> back.add(owner, last, "the entry " + place + IS_BACK));
    }
    hasWork |= made.writes();
    // The new nodes of each collection are numbered from zero.
    Function<Value.Reference, Value> relabel =
        link ->
            link instanceof Value.NewRef node
                ? Value.newRef(owner.id() + "/" + node.label())
                : link;
    made.create()
        .forEach(
            node ->
                changes.create(
                    owner.id() + "/" + node.label(),
                    node.type(),
                    Values.mapReferences(node.fields(), relabel)));
    made.update()
        .forEach(
            node ->
                changes.update(
                    new Update(
                        node.id(),
                        node.condition(),
                        Values.mapReferences(node.set(), relabel),
                        List.of(),
                        Map.of(),
                        Map.of())));
    relyOn(reversal.read());
  }

  private void noteLoaded(long owner) {
    loadedBytes += lastReadBytes;
    if (loadedBytes > store.settings().updateBytes() / HEAP_PER_STORED_BYTE) {
      throw StoreException.tooLarge(
          "commit %d and later commits have changed too much of the collection %d to merge; undo the later ones first"
              .formatted(entry.seq(), owner));
    }
  }

  /** Gives a node its old fields. Nodes are never merged field by field. */
  private void restore(long id) {
    StoredObject old = read(before, id);
    StoredObject made = read(after, id);
    StoredObject present = read(now, id);
    if (ObjectView.areSame(old, made)) {
      changes.read(id, present.version());
    } else if (ObjectView.areSame(old, present)) {
      back.add(present, present, "its entries" + IS_BACK);
      changes.read(id, present.version());
    } else if (ObjectView.areSame(made, present)) {
      Update update =
          new FieldReversal(old.fields(), made.fields(), present, Set.of(), Set.of())
              .update(FieldReversal.Guard.VERSION, new ArrayList<>(), place -> {});
      hasWork |= update != null;
      Optional.ofNullable(update).ifPresent(changes::update);
    } else {
      conflicts.add(present, present, "its entries");
    }
  }

  private void relyOn(IdSet ids) {
    ids.forEach(id -> changes.read(id, store.records().version(now.read(id))));
  }

  private StoredObject lastWrittenOf(IdSet ids) {
    return ids.boxed().stream()
        .map(id -> read(now, id))
        .max(Comparator.comparingLong(StoredObject::version))
        .orElseThrow();
  }

  private void takeBackMembers(long set, IdSet blocks) {
    if (entry.created().contains(set) || !now.tryPin(set)) {
      return;
    }
    MemberDelta delta = new MemberDelta();
    blocks.forEach(
        block -> {
          IdSet old =
              IdSet.of(PastBlock.load(store.entries(), set, block, entry.seq()).references());
          IdSet made = IdSet.of(after.sets().blockOf(set, block).ids());
          delta.added().addAll(old.minus(made));
          delta.removed().addAll(made.minus(old));
        });
    members.put(set, delta);
    MemberDelta left = delta.exactFor(set, now.sets());
    memberCounts.put(set, sizeOf(left));
    hasWork |= sizeOf(left) > 0;
    IdSet done = delta.added().minus(left.added());
    done.addAll(delta.removed().minus(left.removed()));
    if (!done.isEmpty()) {
      String more = done.size() == 1 ? "" : " and of " + (done.size() - 1) + " more";
      StoredObject present = store.records().decode(now.read(set));
      back.add(present, present, "the membership of object " + done.next(0) + more + IS_BACK);
    }
  }

  private ObjectView objectsOf(View view) {
    return id -> view.tryPin(id) ? read(view, id) : null;
  }

  private StoredObject read(View view, long id) {
    ObjectRecord record = view.read(id);
    lastReadBytes = record.bytes().length;
    StoredObject object = store.records().decode(record);
    if (object.fields().size() == 1 && object.fields().containsKey(History.ERASED)) {
      throw erased(entry.seq(), id);
    }
    return object;
  }
}
