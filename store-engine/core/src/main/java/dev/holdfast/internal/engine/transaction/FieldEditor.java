package dev.holdfast.internal.engine.transaction;

import dev.holdfast.internal.engine.format.Draft;
import dev.holdfast.internal.store.commit.Condition;
import dev.holdfast.internal.store.commit.Update;
import dev.holdfast.internal.store.error.StoreException;
import dev.holdfast.internal.store.object.StoredObject;
import dev.holdfast.internal.store.object.Values;
import dev.holdfast.store.Value;
import java.math.BigDecimal;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;

/** Applies updates to the fields of one object. Not thread-safe. */
public final class FieldEditor {
  private final StoredObject before;
  private final Map<String, Value> fields;

  /** The arrays that were appended to, so that later appends need not copy them again. */
  private final Map<String, List<Value>> growing = new HashMap<>();

  public FieldEditor(StoredObject before) {
    this.before = before;
    this.fields = new LinkedHashMap<>(before.fields());
  }

  public static boolean holds(Condition condition, StoredObject object) {
    if (condition instanceof Condition.Version version) {
      return version.version() == object.version();
    }
    for (Map.Entry<String, Value> expected : ((Condition.Expect) condition).fields().entrySet()) {
      Value actual = object.fields().getOrDefault(expected.getKey(), Value.NULL);
      if (!Values.matches(expected.getValue(), actual)) {
        return false;
      }
    }
    return true;
  }

  public void apply(Update update) {
    fields.putAll(update.set());
    growing.keySet().removeAll(update.set().keySet());
    for (String field : update.unset()) {
      fields.remove(field);
      growing.remove(field);
    }
    update.append().forEach(this::append);
    update.increment().forEach(this::increment);
  }

  public void setRoots(Map<String, Value> roots) {
    roots.forEach(
        (name, value) -> {
          if (value instanceof Value.Null) {
            fields.remove(name);
          } else {
            fields.put(name, value);
          }
        });
  }

  /** The edited fields; not a copy. */
  public Map<String, Value> fields() {
    return fields;
  }

  Draft encode(Draft.Encoder encoder) {
    return encoder.encode(before.type(), fields);
  }

  private void append(String field, List<Value> elements) {
    List<Value> all = growing.get(field);
    if (all == null) {
      Value current = fields.getOrDefault(field, Value.NULL);
      all = new ArrayList<>();
      if (current instanceof Value.Array array) {
        all.addAll(array.elements());
      } else if (!(current instanceof Value.Null)) {
        throw StoreException.invalid(
            "cannot append to " + StoreException.quote(field) + ", which is no array");
      }
      growing.put(field, all);
      fields.put(field, new Value.Array(all));
    }
    all.addAll(elements);
  }

  private void increment(String field, BigDecimal amount) {
    Value current = fields.getOrDefault(field, Value.NULL);
    if (current instanceof Value.Real real) {
      fields.put(field, new Value.Real(real.value() + amount.doubleValue()));
      return;
    }
    BigDecimal number = current instanceof Value.Null ? BigDecimal.ZERO : Values.decimal(current);
    if (number == null) {
      throw StoreException.invalid(
          "cannot increment " + StoreException.quote(field) + ", which is no number");
    }
    fields.put(field, Value.of(number.add(amount)));
  }
}
