package dev.holdfast.internal.engine;

import dev.holdfast.internal.engine.format.IdSet;
import dev.holdfast.internal.engine.state.RecordReader;
import dev.holdfast.internal.engine.state.Store;
import dev.holdfast.internal.store.TypeCount;
import dev.holdfast.internal.store.object.StoredObject;
import java.util.Comparator;
import java.util.HashMap;
import java.util.List;
import java.util.Map;

/** Counts a store's objects by type. The caller must hold the sweep. */
final class TypeCensus {
  private TypeCensus() {}

  /** Returns the counts, with the commonest type first. */
  static List<TypeCount> of(Store store) {
    IdSet unread = store.readableIds();
    unread.remove(StoredObject.ROOTS_ID);
    Map<String, TypeCount> counts = new HashMap<>();
    RecordReader reader = store.records().reader();
    reader.drain(
        unread,
        store.settings().stepObjects(),
        record -> {
          String type = store.records().type(record);
          String key = counts.size() < TypeCount.MOST_TYPES || counts.containsKey(type) ? type : "";
          counts.merge(
              key, new TypeCount(key, 1, record.bytes().length, record.id()), TypeCensus::sum);
        });
    return counts.values().stream()
        .sorted(
            Comparator.comparingLong(TypeCount::objects).reversed().thenComparing(TypeCount::type))
        .toList();
  }

  private static TypeCount sum(TypeCount first, TypeCount more) {
    return new TypeCount(
        first.type(),
        first.objects() + more.objects(),
        first.bytes() + more.bytes(),
        first.firstId());
  }
}
