package dev.holdfast.internal.simulator.offline;

import dev.holdfast.internal.engine.format.FieldDeltas;
import dev.holdfast.internal.store.commit.ChangeSet;
import dev.holdfast.internal.store.commit.MemberChange;
import dev.holdfast.internal.store.commit.Update;
import dev.holdfast.internal.store.object.StoredObject;
import dev.holdfast.store.Value;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Deque;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.TreeMap;
import java.util.TreeSet;

/**
 * The fields of the server's objects in one state, by id, and the members of the indexed set. It
 * may lack unreachable objects.
 */
record Rooms(Map<Long, Map<String, Value>> objects, Set<Long> members) {

  List<String> labelsOfMembersNotIn(Rooms other) {
    return members.stream().filter(id -> !other.members.contains(id)).map(this::labelOf).toList();
  }

  Map<String, Value> fieldsOf(long id) {
    return objects.getOrDefault(id, Map.of());
  }

  long hub() {
    return ((Value.Ref) Objects.requireNonNull(fieldsOf(StoredObject.ROOTS_ID).get(RoomEdits.HUB)))
        .id();
  }

  Map<String, Value> fieldsOfHub() {
    return fieldsOf(hub());
  }

  List<String> journal() {
    return RoomEdits.tokensIn(fieldsOfHub());
  }

  /** A room that was lost and made again has the label of the first. */
  List<Long> labelled(String label) {
    return objects.keySet().stream().filter(id -> labelOf(id).equals(label)).toList();
  }

  String labelOf(long id) {
    return RoomEdits.labelIn(fieldsOf(id));
  }

  List<Long> doorsOf(long id) {
    return RoomEdits.listIn(fieldsOf(id), RoomEdits.DOORS).stream()
        .map(door -> ((Value.Ref) door).id())
        .toList();
  }

  boolean leads(long from, long to) {
    Set<Long> reached = new HashSet<>(Set.of(from));
    Deque<Long> open = new ArrayDeque<>(reached);
    while (!open.isEmpty()) {
      doorsOf(open.remove()).stream().filter(reached::add).forEach(open::add);
    }
    return reached.contains(to);
  }

  /** Returns the state after a commit, but for the counter. {@code ids} has those of its labels. */
  Rooms after(ChangeSet changes, Map<String, Long> ids) {
    Map<Long, Map<String, Value>> next = new TreeMap<>(objects);
    changes
        .create()
        .forEach(
            it ->
                next.put(Objects.requireNonNull(ids.get(it.label())), resolved(it.fields(), ids)));
    for (Update update : changes.update()) {
      Map<String, Value> fields = new HashMap<>(next.getOrDefault(update.id(), Map.of()));
      fields.putAll(update.set());
      update.unset().forEach(fields::remove);
      update
          .append()
          .forEach(
              (field, more) -> {
                List<Value> list = new ArrayList<>(RoomEdits.listIn(fields, field));
                list.addAll(more);
                fields.put(field, new Value.Array(list));
              });
      next.put(update.id(), resolved(fields, ids));
    }
    Set<Long> nextMembers = new TreeSet<>(members);
    for (MemberChange change : changes.members()) {
      FieldDeltas.forEachTarget(
          resolved(Map.of("", new Value.Array(change.add())), ids), nextMembers::add);
      FieldDeltas.forEachTarget(
          resolved(Map.of("", new Value.Array(change.remove())), ids), nextMembers::remove);
    }
    return new Rooms(next, nextMembers);
  }

  private static Map<String, Value> resolved(Map<String, Value> fields, Map<String, Long> ids) {
    return FieldDeltas.mapReferences(
        fields,
        it ->
            it instanceof Value.NewRef fresh
                ? Value.ref(Objects.requireNonNull(ids.get(fresh.label())))
                : it);
  }
}
