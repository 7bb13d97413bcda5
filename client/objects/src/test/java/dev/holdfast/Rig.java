package dev.holdfast;

import dev.holdfast.store.Value;
import java.nio.charset.StandardCharsets;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Comparator;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.TreeMap;
import java.util.stream.Stream;

/** The object that {@link MergePropertyTest} edits. It has a field of each kind that merges. */
@Persistent
final class Rig {
  static final String PARTS = "parts";
  static final String SPARE = "spare";
  static final String GAUGES = "gauges";
  static final String PRICE = "price";
  static final Set<String> PERSISTENT_COLLECTIONS =
      Set.of("history", "reports", "ledger", "related");

  record Finding(String item, boolean ok, String note) {
    Value stored() {
      return new Value.Struct(
          Map.of("item", Value.of(item), "ok", Value.of(ok), "note", Value.of(note)));
    }
  }

  record Charge(int amount, String currency) {
    Value stored() {
      return new Value.Struct(Map.of("amount", Value.of(amount), "currency", Value.of(currency)));
    }
  }

  final int serial;
  String name = "new";
  Charge cost = new Charge(0, "EUR");
  @MergedWhole Charge price = new Charge(0, "EUR");
  Blob photo;
  Rig spare;
  final int[] gauges = {5, 5, 5};
  Finding[] archive = {new Finding("first", true, ""), new Finding("second", true, "")};
  final List<Rig> parts = new ArrayList<>();
  final List<Integer> readings = new ArrayList<>(List.of(5, 5, 5));
  final List<Finding> findings = new ArrayList<>();
  final Map<String, Charge> bills = new HashMap<>(Map.of("k0", new Charge(0, "EUR")));
  final Set<String> tags = new HashSet<>(Set.of("k0"));
  // Small nodes, so that a few edits split and merge them.
  final PersistentList<Integer> history = new PersistentList<>(4);
  final PersistentList<Finding> reports = new PersistentList<>(4);
  final PersistentMap<String, Charge> ledger =
      new PersistentMap<>(Comparator.<String>naturalOrder(), 4);
  final PersistentSet<Rig> related = new PersistentSet<>(4);

  Rig(int serial) {
    this.serial = serial;
    photograph(serial);
    Stream.of("belt", "oil", "valve").forEach(item -> findings.add(new Finding(item, false, "")));
    history.addAll(List.of(5, 5, 7, 5, 5));
    for (int i = 0; i < 5; i++) {
      reports.add(new Finding("report" + i, false, ""));
      ledger.put("k" + i, new Charge(0, "EUR"));
    }
  }

  void photograph(int number) {
    photo = Blob.of(("photo" + number).getBytes(StandardCharsets.UTF_8));
  }

  List<Rig> linked() {
    return Stream.of(parts.stream(), Stream.ofNullable(spare), related.stream())
        .flatMap(rigs -> rigs)
        .toList();
  }

  /** A model's reference has the serial in place of an id. */
  Value link() {
    return Value.ref(serial);
  }

  /** Each field, key and member of a set that is written as one, by its place. */
  Map<String, Value> cells() {
    Map<String, Value> cells = new TreeMap<>();
    cells.put("name", Value.of(name));
    cells.put("cost", cost.stored());
    cells.put(PRICE, price.stored());
    cells.put("photo", Value.of(new String(photo.bytes(), StandardCharsets.UTF_8)));
    cells.put(SPARE, spare == null ? Value.NULL : spare.link());
    cells.put(GAUGES, new Value.Array(Arrays.stream(gauges).mapToObj(Value::of).toList()));
    bills.forEach((key, charge) -> cells.put("bills." + key, charge.stored()));
    ledger.forEach((key, charge) -> cells.put("ledger." + key, charge.stored()));
    tags.forEach(tag -> cells.put("tags." + tag, Value.of(true)));
    related.forEach(other -> cells.put("related." + other.serial, other.link()));
    return cells;
  }

  Map<String, List<Value>> lists() {
    return new TreeMap<>(
        Map.of(
            PARTS,
            parts.stream().map(Rig::link).toList(),
            "readings",
            readings.stream().<Value>map(Value::of).toList(),
            "history",
            history.stream().<Value>map(Value::of).toList(),
            "findings",
            findings.stream().map(Finding::stored).toList(),
            "reports",
            reports.stream().map(Finding::stored).toList(),
            "archive",
            Stream.of(archive).map(Finding::stored).toList()));
  }
}
