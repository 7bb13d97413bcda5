package dev.holdfast.internal.offline.uses;

import dev.holdfast.internal.engine.collections.CollectionMerger;
import dev.holdfast.internal.engine.merge.ObjectView;
import dev.holdfast.internal.store.commit.ValueUse;
import dev.holdfast.internal.store.error.StoreException;
import dev.holdfast.internal.store.object.StoredObject;
import dev.holdfast.store.Value;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.TreeMap;
import org.jspecify.annotations.Nullable;

/**
 * Reads the parts that uses name, in one state of a replica. It remembers only the latest object,
 * since the uses of one object come together. Not thread-safe.
 */
final class PartReader {
  /** What a part holds, which is null if the part is absent. It is unknown if nodes are missing. */
  record Part(String type, boolean isKnown, @Nullable Value value) {}

  private final CollectionMerger structures;
  private final ObjectView view;
  private @Nullable StoredObject object;
  private @Nullable TreeItems tree;
  private final Map<String, Optional<StoredItems>> containers = new HashMap<>();

  PartReader(CollectionMerger structures, ObjectView view) {
    this.structures = structures;
    this.view = view;
  }

  Part read(ValueUse use) {
    StoredObject owner = moveTo(use.id());
    if (owner == null) {
      return new Part("", false, null);
    }
    String field = use.field();
    try {
      return new Part(
          owner.type(),
          true,
          field == null ? inObject(owner, use) : inField(owner.fields().get(field), field, use));
    } catch (StoreException e) {
      throw e;
    } catch (RuntimeException unreadable) {
      // Besides missing nodes, this may be any failure of the program's comparator.
      return new Part(owner.type(), false, null);
    }
  }

  private @Nullable StoredObject moveTo(long id) {
    if (object == null || object.id() != id) {
      object = view.find(id);
      tree = null;
      containers.clear();
    }
    return object;
  }

  private @Nullable Value inField(@Nullable Value stored, String field, ValueUse use) {
    if (use.kind() == ValueUse.Kind.CONTENT) {
      return stored;
    }
    StoredItems items =
        containers
            .computeIfAbsent(field, unused -> Optional.ofNullable(StoredItems.in(stored)))
            .orElse(null);
    if (items == null) {
      // The tag keeps a value that is no container from passing for one of its elements.
      return new Value.Tagged(Observation.NO_CONTAINER, Objects.requireNonNull(stored));
    }
    return switch (use.kind()) {
      case PRESENCE -> null;
      case SIZE -> Value.of(items.size());
      case KEY -> items.find(use.terms().get(0));
      case POSITIONS -> new Value.Array(List.copyOf(items.between(index(use, 0), index(use, 1))));
      default -> stored;
    };
  }

  private @Nullable Value inObject(StoredObject owner, ValueUse use) {
    if (use.kind() == ValueUse.Kind.OBJECT) {
      return new Value.Struct(new TreeMap<>(owner.fields()));
    }
    if (use.kind() == ValueUse.Kind.NAMES) {
      return new Value.Array(owner.fields().keySet().stream().sorted().map(Value::of).toList());
    }
    if (tree == null) {
      tree = new TreeItems(structures, view, owner);
    }
    List<Value> terms = use.terms();
    return switch (use.kind()) {
      case SIZE -> Value.of(tree.size());
      case KEY -> tree.find(terms.get(0));
      case POSITIONS -> tree.between(index(use, 0), index(use, 1));
      case STRETCH -> tree.between(tree.startOf(terms.get(0)), tree.endOf(terms.get(1)));
      case COUNT -> Value.of(Math.max(tree.endOf(terms.get(1)) - tree.startOf(terms.get(0)), 0));
      default -> tree.between(0, tree.size());
    };
  }

  static int index(ValueUse use, int term) {
    return (int) ((Value.Int) use.terms().get(term)).value();
  }
}
