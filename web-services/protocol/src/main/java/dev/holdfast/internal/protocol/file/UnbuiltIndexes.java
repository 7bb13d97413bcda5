package dev.holdfast.internal.protocol.file;

import dev.holdfast.internal.store.ObjectService;
import dev.holdfast.internal.store.commit.ChangeSet;
import dev.holdfast.internal.store.commit.Condition;
import dev.holdfast.internal.store.commit.NewObject;
import dev.holdfast.internal.store.commit.Update;
import dev.holdfast.internal.store.error.ErrorCode;
import dev.holdfast.internal.store.error.StoreException;
import dev.holdfast.internal.store.query.IndexDefinition;
import dev.holdfast.store.Value;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;

/**
 * The indexes that were not ready when a file was exported. Its members may break them, which must
 * not keep the data out. So they are added after the import, and built in the background. Not
 * thread-safe.
 */
final class UnbuiltIndexes {

  /** All indexes of each such set, by its label. */
  private final Map<String, Value> byLabel = new HashMap<>();

  private final List<Update> updates = new ArrayList<>();

  /** Returns the set without these indexes, and keeps them for later. */
  NewObject without(List<String> names, NewObject set) {
    if (names.isEmpty()) {
      return set;
    }
    Map<String, IndexDefinition> indexes;
    try {
      indexes = IndexDefinition.allIn(set.fields());
    } catch (StoreException e) {
      throw new StoreException(e.code(), "line " + set.line() + ": " + e.getMessage(), e);
    }
    byLabel.put(set.label(), IndexDefinition.toValue(indexes));
    names.forEach(indexes::remove);
    Map<String, Value> fields = new LinkedHashMap<>(set.fields());
    fields.put(IndexDefinition.FIELD, IndexDefinition.toValue(indexes));
    return new NewObject(set.label(), set.type(), fields, set.line());
  }

  /** Takes the ids that a part of the import was given. */
  void noteIds(Map<String, Long> ids) {
    for (String label : List.copyOf(byLabel.keySet())) {
      Long id = ids.get(label);
      if (id != null) {
        Value all = Objects.requireNonNull(byLabel.remove(label));
        updates.add(Update.of(id, Condition.ALWAYS).withSet(IndexDefinition.FIELD, all));
      }
    }
  }

  /** Adds the indexes, once the import is committed. */
  void addTo(ObjectService service) {
    for (Update update : updates) {
      try {
        service.commit(ChangeSet.builder().update(update).build());
      } catch (StoreException e) {
        // A set that no root reaches may be collected already.
        if (e.code() != ErrorCode.OBJECT_GONE) {
          throw new StoreException(
              e.code(),
              "the file is imported, but set %d may lack its \"unbuilt\" indexes: %s"
                  .formatted(update.id(), e.getMessage()),
              e);
        }
      }
    }
  }
}
