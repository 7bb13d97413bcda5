package dev.holdfast.internal.simulator.offline;

import dev.holdfast.internal.simulator.SeededRandom;
import dev.holdfast.internal.store.commit.ChangeSet;
import dev.holdfast.internal.store.commit.Condition;
import dev.holdfast.internal.store.commit.ListEdits;
import dev.holdfast.internal.store.commit.Update;
import dev.holdfast.internal.store.object.StoredObject;
import dev.holdfast.internal.testing.merge.Element;
import dev.holdfast.internal.testing.merge.IntendedChange;
import dev.holdfast.store.Value;
import java.math.BigDecimal;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.TreeMap;
import java.util.function.LongFunction;

/**
 * Random transactions on a graph of rooms. Each writes a unique token into one journal and adds one
 * to a counter, so that the final check can tell how often the transaction was applied.
 */
record RoomEdits(SeededRandom random, WorkChecks checks) {
  static final String HUB = "hub";
  static final String JOURNAL = "journal";
  static final String COUNT = "count";
  static final String DOORS = "doors";

  /** A list of structs, which all differ. */
  static final String CHECKS = "checks";

  /**
   * A list of texts, of which many are equal. Numbers would pass for an array, and merge by index.
   */
  private static final String READINGS = "readings";

  static final String LABEL = "label";
  private static final int LONGEST_LIST = 6;
  private static final int LARGE_BYTES = 600_000;

  /** A transaction, and the steps of its edit of a list if those are recorded. */
  record Edit(ChangeSet.Builder changes, List<ListEdits> listEdits) {}

  static ChangeSet first() {
    Map<String, Value> hub = room(HUB, Value.newRef("a"), Value.newRef("b"));
    hub.put(JOURNAL, Value.array());
    hub.put("counter", Value.newRef("counter"));
    return ChangeSet.builder()
        .create(HUB, "Hub", hub)
        .create("counter", "Counter", Map.of(COUNT, Value.of(0)))
        .create("a", "Room", room("a", Value.newRef("c")))
        .create("b", "Room", room("b"))
        .create("c", "Room", room("c"))
        .root(HUB, Value.newRef(HUB))
        .build();
  }

  static long refIn(StoredObject object, String field) {
    return ((Value.Ref) Objects.requireNonNull(object.fields().get(field))).id();
  }

  static List<Value> listIn(Map<String, Value> fields, String field) {
    return fields.get(field) instanceof Value.Array array ? array.elements() : List.of();
  }

  static List<String> tokensIn(Map<String, Value> hub) {
    return listIn(hub, JOURNAL).stream().map(it -> ((Value.Text) it).value()).toList();
  }

  static String labelIn(Map<String, Value> fields) {
    return fields.get(LABEL) instanceof Value.Text label ? label.value() : "";
  }

  /** Starts a transaction that adds its token to the journal, and one to the counter. */
  static ChangeSet.Builder journalled(String token, StoredObject hub) {
    return ChangeSet.builder()
        .update(
            Update.of(hub.id(), new Condition.Version(hub.version()))
                .withAppend(JOURNAL, Value.of(token)))
        .update(
            Update.of(refIn(hub, "counter"), Condition.ALWAYS)
                .withIncrement(COUNT, BigDecimal.ONE));
  }

  /**
   * Makes the next transaction, and tells the checks what it means. It may link the remembered
   * rooms again, and adds to them; they are labels by id.
   */
  Edit next(String token, LongFunction<StoredObject> reader, Map<Long, String> remembered) {
    StoredObject hub = reader.apply(refIn(reader.apply(StoredObject.ROOTS_ID), HUB));
    StoredObject room = hub;
    while (!listIn(room.fields(), DOORS).isEmpty() && !random.oneIn(3)) {
      room = reader.apply(((Value.Ref) random.pick(listIn(room.fields(), DOORS))).id());
      remembered.put(room.id(), labelIn(room.fields()));
    }
    boolean reached = remembered.isEmpty() || !random.oneIn(8);
    room = reached ? room : reader.apply(random.pick(List.copyOf(remembered.keySet())));
    Edit edit = new Edit(journalled(token, hub), new ArrayList<>());
    RoomWork.Edit meant =
        random.oneIn(3)
            ? editList(token, room, edit)
            : editRoom(token, room, remembered, edit.changes());
    checks.attempted(
        new RoomWork(
            token, Set.copyOf(tokensIn(hub.fields())), labelIn(room.fields()), reached, meant));
    return edit;
  }

  private RoomWork.Edit editRoom(
      String token, StoredObject room, Map<Long, String> remembered, ChangeSet.Builder changes) {
    Update update = updateOf(room);
    List<Value> doors = new ArrayList<>(listIn(room.fields(), DOORS));
    int kind = random.below(7);
    if (kind < 2) {
      String field = kind == 0 ? "name" : "note" + random.below(3);
      changes.update(update.withSet(field, Value.of(token)));
      return new RoomWork.Write(field, room.fields().get(field));
    }
    if (kind < 4 && !doors.isEmpty()) {
      doors.remove(random.below(doors.size()));
      changes.update(update.withSet(DOORS, new Value.Array(doors)));
      return new RoomWork.Door(null);
    }
    if (kind == 4 && !remembered.isEmpty()) {
      long id = random.pick(List.copyOf(remembered.keySet()));
      changes.update(update.withAppend(DOORS, Value.ref(id)));
      return new RoomWork.Door(Objects.requireNonNull(remembered.get(id)));
    }
    Value plan = new Value.Bytes(new byte[random.oneIn(400) ? LARGE_BYTES : 1]);
    Map<String, Value> outer = room(token, Value.newRef("inner"));
    Map<String, Value> inner = room(token + ".inner");
    outer.put("plan", plan);
    inner.put("plan", plan);
    changes
        .create("new", "Room", outer)
        .create("inner", "Room", inner)
        .update(update.withAppend(DOORS, Value.newRef("new")));
    return new RoomWork.Door(token);
  }

  /** Without a record, a commit makes one step, since two states may not show more. */
  private RoomWork.Edit editList(String token, StoredObject room, Edit edit) {
    String field = random.oneIn(2) ? READINGS : CHECKS;
    String label = labelIn(room.fields());
    List<Element> before =
        checks.identities().seenByAuthor(label, field, listIn(room.fields(), field));
    List<Element> after = new ArrayList<>(before);
    boolean recorded = !random.oneIn(3);
    List<ListEdits.Step> steps = new ArrayList<>();
    if (recorded && !after.isEmpty() && random.oneIn(3)) {
      steps.add(remove(after, 0));
      steps.add(insert(after, after.size(), newValue(field, token)));
    } else {
      steps.add(anyStep(after, field, token));
    }
    checks.identities().noteEdited(label, field, after);
    edit.changes().update(updateOf(room).withSet(field, new Value.Array(Element.valuesOf(after))));
    if (recorded) {
      edit.listEdits().add(new ListEdits(room.id(), List.of(field), steps));
    }
    return new RoomWork.ListEdit(field, new IntendedChange(before, after), recorded);
  }

  private ListEdits.Step anyStep(List<Element> list, String field, String token) {
    int kind = list.isEmpty() ? 0 : random.below(3);
    if (kind == 0 && list.size() < LONGEST_LIST) {
      return insert(list, random.below(list.size() + 1), newValue(field, token));
    }
    int index = random.below(list.size());
    if (kind != 1) {
      return remove(list, index);
    }
    // A replacement is never equal to another, so that it is clear whose write a list has.
    Element old = list.get(index);
    Value replacement = Value.of(token);
    if (old.value() instanceof Value.Struct check) {
      Map<String, Value> members = new TreeMap<>(check.members());
      members.put(random.oneIn(2) ? "result" : "note", Value.of(token));
      replacement = new Value.Struct(members);
    }
    list.set(index, old.withValue(replacement));
    return new ListEdits.Step(ListEdits.Kind.REPLACE, index, 1);
  }

  private Value newValue(String field, String token) {
    return field.equals(READINGS) ? Value.of(random.pick(List.of("5", "9", "9"))) : check(token);
  }

  private static ListEdits.Step insert(List<Element> list, int index, Value value) {
    list.add(index, Element.of(value));
    return new ListEdits.Step(ListEdits.Kind.INSERT, index, 1);
  }

  private static ListEdits.Step remove(List<Element> list, int index) {
    list.remove(index);
    return new ListEdits.Step(ListEdits.Kind.REMOVE, index, 1);
  }

  private static Update updateOf(StoredObject room) {
    return Update.of(room.id(), new Condition.Version(room.version()));
  }

  private static Map<String, Value> room(String label, Value... doors) {
    Map<String, Value> fields = new TreeMap<>();
    fields.put(LABEL, Value.of(label));
    fields.put(DOORS, Value.array(doors));
    fields.put(READINGS, Value.array(Value.of("5"), Value.of("5"), Value.of("5")));
    fields.put(CHECKS, Value.array(check(label + " belt"), check(label + " oil")));
    return fields;
  }

  private static Value check(String item) {
    return new Value.Struct(
        new TreeMap<>(Map.of("item", Value.of(item), "result", Value.NULL, "note", Value.NULL)));
  }
}
