package dev.holdfast.internal.protocol.report;

import dev.holdfast.internal.protocol.file.SetMembers;
import dev.holdfast.internal.store.fetch.Snapshot;
import dev.holdfast.internal.store.object.StoredObject;
import dev.holdfast.store.Value;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;

/**
 * One object as the cells of a report. A column has the name of its field, with one more {@code $}
 * if that starts with one.
 */
final class ReportRow {
  static final String ID = "$id";
  static final String TYPE = "$type";

  /** The one column of a persistent list, set or map. */
  private static final String ENTRIES = "entries";

  private final Snapshot snapshot;
  private final Map<String, Value> cells = new LinkedHashMap<>();

  ReportRow(Snapshot snapshot, StoredObject object) {
    this.snapshot = snapshot;
    cells.put(ID, Value.of(Long.toString(object.id())));
    cells.put(TYPE, Value.of(object.type()));
    if (CollectionEntries.isTree(object)) {
      cells.put(ENTRIES, Value.ref(object.id()));
      return;
    }
    object
        .fields()
        .forEach((name, value) -> cells.put(name.startsWith("$") ? "$" + name : name, value));
    if (SetMembers.isSet(object.type())) {
      cells.put(SetMembers.keyAmong(object.fields()), Value.ref(object.id()));
    }
  }

  List<String> columns() {
    return List.copyOf(cells.keySet());
  }

  /** A field that the object lacks is null. */
  PlainCell cell(String column) {
    return new PlainCell(snapshot, cells.getOrDefault(column, Value.NULL));
  }
}
