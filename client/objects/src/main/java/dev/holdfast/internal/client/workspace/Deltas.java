package dev.holdfast.internal.client.workspace;

import dev.holdfast.store.Condition;
import dev.holdfast.store.Update;
import dev.holdfast.store.Value;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.function.ToLongFunction;

/** Works on the stored form of what a commit changes. */
final class Deltas {
  private Deltas() {}

  /**
   * The update that sets these fields, where an array that only grew sends just its new elements.
   */
  static Update update(
      long id,
      long version,
      Map<String, Value> before,
      Map<String, Value> changed,
      List<String> unset) {
    Map<String, Value> set = new LinkedHashMap<>();
    Map<String, List<Value>> append = new LinkedHashMap<>();
    changed.forEach(
        (name, value) -> {
          if (value instanceof Value.Array now
              && before.get(name) instanceof Value.Array old
              && startsWith(now.elements(), old.elements())) {
            append.put(name, now.elements().subList(old.elements().size(), now.elements().size()));
          } else {
            set.put(name, value);
          }
        });
    return new Update(id, new Condition.Version(version), set, unset, append, Map.of());
  }

  /** Fields with ids in place of labels. */
  static Map<String, Value> resolve(Map<String, Value> fields, ToLongFunction<String> ids) {
    Map<String, Value> resolved = new LinkedHashMap<>();
    fields.forEach((name, value) -> resolved.put(name, resolve(value, ids)));
    return resolved;
  }

  private static Value resolve(Value value, ToLongFunction<String> ids) {
    if (value instanceof Value.NewRef newRef) {
      return Value.ref(ids.applyAsLong(newRef.label()));
    }
    if (value instanceof Value.Array array) {
      return new Value.Array(array.elements().stream().map(each -> resolve(each, ids)).toList());
    }
    if (value instanceof Value.Tagged tagged) {
      return new Value.Tagged(tagged.tag(), resolve(tagged.value(), ids));
    }
    return value instanceof Value.Struct struct
        ? new Value.Struct(resolve(struct.members(), ids))
        : value;
  }

  private static boolean startsWith(List<Value> whole, List<Value> start) {
    return whole.size() > start.size() && Comparison.areSame(whole.subList(0, start.size()), start);
  }
}
