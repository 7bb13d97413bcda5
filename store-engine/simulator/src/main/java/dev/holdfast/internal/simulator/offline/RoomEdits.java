package dev.holdfast.internal.simulator.offline;

import dev.holdfast.internal.simulator.SeededRandom;
import dev.holdfast.internal.store.commit.ChangeSet;
import dev.holdfast.internal.store.commit.Condition;
import dev.holdfast.internal.store.commit.Update;
import dev.holdfast.internal.store.object.StoredObject;
import dev.holdfast.store.Value;
import java.math.BigDecimal;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.function.LongFunction;

/**
 * Random transactions on a graph of rooms. Each writes a unique token into one journal and adds one
 * to a counter, so that the final check can tell how often the transaction was applied.
 */
record RoomEdits(SeededRandom random) {
  static final String HUB = "hub";
  static final String JOURNAL = "journal";
  static final String COUNT = "count";
  private static final String DOORS = "doors";
  private static final int LARGE_BYTES = 600_000;

  static ChangeSet first() {
    return ChangeSet.builder()
        .create(
            HUB,
            "Hub",
            Map.of(
                JOURNAL,
                Value.array(),
                "counter",
                Value.newRef("counter"),
                DOORS,
                Value.array(Value.newRef("a"), Value.newRef("b"))))
        .create("counter", "Counter", Map.of(COUNT, Value.of(0)))
        .create("a", "Room", Map.of(DOORS, Value.array(Value.newRef("c"))))
        .create("b", "Room", Map.of(DOORS, Value.array()))
        .create("c", "Room", Map.of(DOORS, Value.array()))
        .root(HUB, Value.newRef(HUB))
        .build();
  }

  static long refIn(StoredObject object, String field) {
    return ((Value.Ref) Objects.requireNonNull(object.fields().get(field))).id();
  }

  static List<Value> listIn(Map<String, Value> fields, String field) {
    return fields.get(field) instanceof Value.Array array ? array.elements() : List.of();
  }

  /** Makes the next transaction. It may link the remembered rooms again, and adds to that list. */
  ChangeSet.Builder next(String token, LongFunction<StoredObject> reader, List<Long> remembered) {
    StoredObject hub = reader.apply(refIn(reader.apply(StoredObject.ROOTS_ID), HUB));
    StoredObject room = hub;
    while (!listIn(room.fields(), DOORS).isEmpty() && !random.oneIn(3)) {
      room = reader.apply(((Value.Ref) random.pick(listIn(room.fields(), DOORS))).id());
      if (!remembered.contains(room.id())) {
        remembered.add(room.id());
      }
    }
    room = !remembered.isEmpty() && random.oneIn(8) ? reader.apply(random.pick(remembered)) : room;
    ChangeSet.Builder changes =
        ChangeSet.builder()
            .update(
                Update.of(hub.id(), new Condition.Version(hub.version()))
                    .withAppend(JOURNAL, Value.of(token)))
            .update(
                Update.of(refIn(hub, "counter"), Condition.ALWAYS)
                    .withIncrement(COUNT, BigDecimal.ONE));
    return changes.update(edit(token, room, remembered, changes));
  }

  private Update edit(
      String token, StoredObject room, List<Long> remembered, ChangeSet.Builder changes) {
    Update update = Update.of(room.id(), new Condition.Version(room.version()));
    List<Value> doors = new ArrayList<>(listIn(room.fields(), DOORS));
    int kind = random.below(7);
    if (kind < 2) {
      return update.withSet(kind == 0 ? "name" : "note" + random.below(3), Value.of(token));
    }
    if (kind < 4 && !doors.isEmpty()) {
      doors.remove(random.below(doors.size()));
      return update.withSet(DOORS, new Value.Array(doors));
    }
    if (kind == 4 && !remembered.isEmpty()) {
      return update.withAppend(DOORS, Value.ref(random.pick(remembered)));
    }
    Value plan = new Value.Bytes(new byte[random.oneIn(400) ? LARGE_BYTES : 1]);
    changes
        .create("new", "Room", Map.of(DOORS, Value.array(Value.newRef("inner")), "plan", plan))
        .create("inner", "Room", Map.of(DOORS, Value.array(), "plan", plan));
    return update.withAppend(DOORS, Value.newRef("new"));
  }
}
