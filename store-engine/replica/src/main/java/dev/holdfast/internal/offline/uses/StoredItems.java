package dev.holdfast.internal.offline.uses;

import dev.holdfast.internal.store.commit.ListEdits;
import dev.holdfast.store.Value;
import java.math.BigDecimal;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/** The elements or entries of a list, set or map that is stored in a field. Not thread-safe. */
final class StoredItems {
  /** The elements, or the keys of a map. */
  private final List<Value> keys;

  private final List<Value> values;
  private final boolean isStruct;
  private @Nullable Map<Value, List<Value>> byKey;

  private StoredItems(List<Value> keys, List<Value> values, boolean isStruct) {
    this.keys = keys;
    this.values = values;
    this.isStruct = isStruct;
  }

  /** Returns null for a value that is no container. An absent field loads as an empty one. */
  static @Nullable StoredItems in(@Nullable Value field) {
    Value content = field == null ? Value.array() : ListEdits.contentOf(field);
    if (content instanceof Value.Struct struct) {
      return new StoredItems(
          struct.members().keySet().stream().map(Value::of).toList(),
          List.copyOf(struct.members().values()),
          true);
    }
    String tag = content instanceof Value.Tagged tagged ? tagged.tag() : "";
    if (!((content instanceof Value.Tagged tagged ? tagged.value() : content)
        instanceof Value.Array array)) {
      return null;
    }
    if (!tag.equals("map")) {
      return tag.isEmpty() || tag.equals("set")
          ? new StoredItems(array.elements(), array.elements(), false)
          : null;
    }
    StoredItems entries = new StoredItems(new ArrayList<>(), new ArrayList<>(), false);
    for (Value each : array.elements()) {
      if (!(each instanceof Value.Array pair) || pair.elements().size() != 2) {
        return null;
      }
      entries.keys.add(pair.elements().get(0));
      entries.values.add(pair.elements().get(1));
    }
    return entries;
  }

  /** Returns a form that is equal for keys which differ only in the types of their numbers. */
  static Value widened(Value key) {
    Value content = ListEdits.contentOf(key);
    if (content instanceof Value.Array array) {
      return new Value.Array(array.elements().stream().map(StoredItems::widened).toList());
    } else if (content instanceof Value.Struct struct) {
      Map<String, Value> members = new HashMap<>(struct.members());
      members.replaceAll((name, member) -> widened(member));
      return new Value.Struct(members);
    } else if (content instanceof Value.Tagged tagged) {
      return new Value.Tagged(tagged.tag(), widened(tagged.value()));
    } else if (content instanceof Value.Decimal decimal) {
      return widened(decimal.value());
    } else if (content instanceof Value.Real real && Double.isFinite(real.value())) {
      return widened(new BigDecimal(real.value()));
    }
    return content instanceof Value.Int whole
        ? widened(BigDecimal.valueOf(whole.value()))
        : content;
  }

  int size() {
    return keys.size();
  }

  List<Value> between(int from, int to) {
    return values.subList(Math.min(from, size()), Math.min(to, size()));
  }

  /** Returns the value under a key, or the equal elements. Returns null if there is none. */
  @Nullable Value find(Value key) {
    if (byKey == null) {
      byKey = index();
    }
    List<Value> found = byKey.get(widened(key));
    return found == null ? null : found.size() == 1 ? found.get(0) : new Value.Array(found);
  }

  private Map<Value, List<Value>> index() {
    Map<Value, List<Value>> index = new HashMap<>();
    for (int i = 0; i < keys.size(); i++) {
      index.computeIfAbsent(widened(keys.get(i)), unused -> new ArrayList<>(1)).add(values.get(i));
      // A JSON object can spell a numeric key only as text.
      if (isStruct
          && keys.get(i) instanceof Value.Text name
          && name.value().matches("-?\\d{1,100}(\\.\\d{1,100})?")) {
        index
            .computeIfAbsent(widened(new BigDecimal(name.value())), unused -> new ArrayList<>(1))
            .add(values.get(i));
      }
    }
    return index;
  }

  private static Value widened(BigDecimal number) {
    return new Value.Decimal(number.stripTrailingZeros());
  }
}
