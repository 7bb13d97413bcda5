package dev.holdfast.internal.store.commit;

import dev.holdfast.store.Value;
import java.math.BigDecimal;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;

/**
 * A conditional change to one object. Its parts apply in the order of the components.
 *
 * @param append adds elements to arrays; an absent or null field counts as empty
 * @param increment adds to numbers; an absent or null field counts as zero
 */
public record Update(
    long id,
    Condition condition,
    Map<String, Value> set,
    List<String> unset,
    Map<String, List<Value>> append,
    Map<String, BigDecimal> increment) {

  /** An update that changes nothing yet; the {@code with} methods add to it. */
  public static Update of(long id, Condition condition) {
    return new Update(id, condition, Map.of(), List.of(), Map.of(), Map.of());
  }

  public Update withSet(String field, Value value) {
    return new Update(id, condition, plus(set, field, value), unset, append, increment);
  }

  public Update withUnset(String field) {
    List<String> more = Stream.concat(unset.stream(), Stream.of(field)).toList();
    return new Update(id, condition, set, more, append, increment);
  }

  public Update withAppend(String field, Value... elements) {
    return new Update(id, condition, set, unset, plus(append, field, List.of(elements)), increment);
  }

  public Update withIncrement(String field, BigDecimal amount) {
    return new Update(id, condition, set, unset, append, plus(increment, field, amount));
  }

  public boolean onlySets() {
    return unset.isEmpty() && append.isEmpty() && increment.isEmpty();
  }

  private static <V> Map<String, V> plus(Map<String, V> map, String key, V value) {
    Map<String, V> more = new LinkedHashMap<>(map);
    more.put(key, value);
    return more;
  }
}
