package dev.holdfast.internal.protocol.message.graph;

import dev.holdfast.internal.protocol.wire.WireIds;
import dev.holdfast.internal.store.query.IndexDefinition;
import dev.holdfast.internal.store.query.SetStatus;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/** A {@link SetStatus} as it is sent. */
public record IndexList(long members, Map<String, Entry> indexes) {
  /** One index: its state, and its definition as the set has it. */
  public record Entry(
      SetStatus.State state,
      List<String> fields,
      boolean unique,
      boolean words,
      @Nullable String error,
      @Nullable List<String> duplicates) {}

  public static IndexList of(SetStatus status) {
    Map<String, Entry> entries = new LinkedHashMap<>();
    status.indexes().forEach((name, index) -> entries.put(name, entryOf(index)));
    return new IndexList(status.members(), entries);
  }

  public SetStatus toStatus() {
    Map<String, SetStatus.Index> byName = new LinkedHashMap<>();
    indexes.forEach((name, entry) -> byName.put(name, indexOf(entry)));
    return new SetStatus(members, byName);
  }

  private static Entry entryOf(SetStatus.Index index) {
    IndexDefinition definition = index.definition();
    return new Entry(
        index.state(),
        definition.fields(),
        definition.unique(),
        definition.words(),
        index.error(),
        index.duplicates().isEmpty()
            ? null
            : index.duplicates().stream().map(String::valueOf).toList());
  }

  private static SetStatus.Index indexOf(Entry entry) {
    List<String> duplicates = entry.duplicates();
    return new SetStatus.Index(
        new IndexDefinition(entry.fields(), entry.unique(), entry.words()),
        entry.state(),
        entry.error(),
        duplicates == null ? List.of() : duplicates.stream().map(WireIds::parse).toList());
  }
}
