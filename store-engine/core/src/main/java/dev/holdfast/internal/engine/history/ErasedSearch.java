package dev.holdfast.internal.engine.history;

import dev.holdfast.internal.engine.format.FieldDeltas;
import dev.holdfast.internal.engine.format.IdSet;
import dev.holdfast.internal.engine.sets.MemberDelta;
import dev.holdfast.internal.engine.state.Store;
import dev.holdfast.internal.engine.state.View;
import dev.holdfast.internal.engine.transaction.FieldEditor;
import dev.holdfast.internal.store.commit.ChangeSet;
import dev.holdfast.internal.store.commit.Update;
import dev.holdfast.internal.store.history.History;
import dev.holdfast.internal.store.object.StoredObject;
import java.util.Arrays;
import java.util.HashMap;
import java.util.Map;
import java.util.function.LongConsumer;

/**
 * Refuses an undo that would bring back an object whose last values were erased. It reads one view,
 * with a few bits of heap for each object. For one thread.
 *
 * @param seq the commit to undo
 */
record ErasedSearch(Store store, View now, long seq) {
  void check(ChangeSet changes, Map<Long, MemberDelta> members) {
    Map<Long, Update> updates = new HashMap<>();
    IdSet linked = new IdSet();
    for (Update update : changes.update()) {
      updates.put(update.id(), update);
      IdSet targets = new IdSet();
      FieldDeltas.forEachTarget(update.set(), targets::add);
      linked.addAll(targets.minus(IdSet.of(now.read(update.id()).references())));
    }
    changes.create().forEach(node -> FieldDeltas.forEachTarget(node.fields(), linked::add));
    members.values().forEach(delta -> linked.addAll(delta.added()));
    store.checkNotFrozen(linked);
    IdSet erased = erasedFrom(now.pinUsable(linked), updates, members);
    if (!erased.isEmpty()) {
      erased.removeAll(erasedFrom(IdSet.of(StoredObject.ROOTS_ID), Map.of(), Map.of()));
    }
    if (!erased.isEmpty()) {
      throw UndoPlan.erased(seq, erased.next(0));
    }
  }

  /** Finds what some objects reach without the references that the changes cut. */
  private IdSet erasedFrom(IdSet start, Map<Long, Update> updates, Map<Long, MemberDelta> members) {
    IdSet erased = new IdSet();
    IdSet seen = start.copy();
    IdSet waiting = start.copy();
    LongConsumer reacher =
        id -> {
          if (seen.add(id)) {
            waiting.add(id);
          }
        };
    now.drain(
        waiting,
        record -> {
          if (store.records().version(record) > seq
              && record.fields(store.names()).containsKey(History.ERASED)) {
            erased.add(record.id());
          }
          Update update = updates.get(record.id());
          if (update == null) {
            Arrays.stream(record.references()).forEach(reacher);
          } else {
            FieldEditor editor = new FieldEditor(store.records().decode(record));
            editor.apply(update);
            FieldDeltas.forEachTarget(editor.fields(), reacher);
          }
          MemberDelta delta = members.get(record.id());
          now.sets()
              .forEachMember(
                  record.id(),
                  member -> {
                    if (delta == null || !delta.removed().contains(member)) {
                      reacher.accept(member);
                    }
                  });
        });
    return erased;
  }
}
