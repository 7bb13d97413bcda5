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
import dev.holdfast.internal.store.commit.Update;
import dev.holdfast.internal.store.error.StoreException;
import dev.holdfast.internal.store.history.History;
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
 * the commit. It leaves the objects alone that the commit created. For one use.
 */
final class UndoPlan {
  /** An estimate for decoded nodes and their outlines. */
  private static final int HEAP_PER_STORED_BYTE = 8;

  private final Store store;
  private final LogEntry entry;
  private final View before;
  private final View after;
  private final View now;
  private final FieldReversal.Guard guard;
  private final ChangeSet.Builder changes = ChangeSet.builder();
  private final Map<Long, MemberDelta> members = new TreeMap<>();
  private final UndoConflicts conflicts = new UndoConflicts();

  /** The stored size of the nodes that the merge of one collection has in memory. */
  private long loadedBytes;

  private long lastReadBytes;

  UndoPlan(
      Store store, LogEntry entry, View before, View after, View now, FieldReversal.Guard guard) {
    this.store = store;
    this.entry = entry;
    this.before = before;
    this.after = after;
    this.now = now;
    this.guard = guard;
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
    conflicts.throwIfAny(entry.seq());
    entry.blocks().forEach(this::takeBackMembers);
    return changes.build();
  }

  Map<Long, MemberDelta> members() {
    return members;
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
    Update update =
        new FieldReversal(old, made, present, Set.copyOf(replaced.incremented()))
            .update(guard, open);
    open.forEach(
        it ->
            conflicts.add(
                present,
                present,
                (id == StoredObject.ROOTS_ID ? "the root " : "the field ")
                    + StoreException.quote(it.place())));
    if (update != null) {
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
      } else if (!reversal.isRestored()) {
        merge(read(now, owner), reversal);
      }
    } catch (UnrepeatableException e) {
      conflicts.add(read(now, owner), lastWrittenOf(written), String.valueOf(e.getMessage()));
    }
  }

  private void merge(StoredObject owner, CollectionReversal reversal) {
    List<MergeConflict> open = new ArrayList<>();
    loadedBytes = 0;
    ChangeSet made =
        reversal.replay(
            () -> {
              open.clear();
              return FieldReversal.mergeOf(owner, open);
            },
            store.environment().random(),
            () -> noteLoaded(owner.id()));
    if (!open.isEmpty()) {
      StoredObject last = lastWrittenOf(reversal.read());
      open.forEach(it -> conflicts.add(owner, last, "the entry " + it.place()));
    }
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
    if (ObjectView.areSame(old, present) || ObjectView.areSame(old, made)) {
      changes.read(id, present.version());
    } else if (ObjectView.areSame(made, present)) {
      Update update =
          new FieldReversal(old.fields(), made.fields(), present, Set.of())
              .update(FieldReversal.Guard.VERSION, new ArrayList<>());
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
