package dev.holdfast.internal.engine.merge;

import dev.holdfast.store.Value;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/**
 * Makes a substitute for the base of a merge when the true base is lost. The substitute has only
 * the values that both sides share. So the merge keeps the additions of both sides, removes
 * nothing, and finds a conflict where the sides have different values.
 */
public final class CommonBase {
  private CommonBase() {}

  public static Map<String, Value> of(Map<String, Value> mine, Map<String, Value> theirs) {
    Map<String, Value> shared = new LinkedHashMap<>();
    mine.forEach(
        (name, ours) -> {
          Value others = theirs.get(name);
          Value common = others == null ? absentOr(ours) : of(ours, others);
          if (common != null) {
            shared.put(name, common);
          }
        });
    return shared;
  }

  private static @Nullable Value of(Value mine, Value theirs) {
    if (mine.equals(theirs) || mine instanceof Value.Null) {
      return mine;
    }
    if (mine instanceof Value.Array a && theirs instanceof Value.Array b) {
      return ArraySlots.arePrimitive(a.elements(), a.elements(), b.elements())
          ? null
          : new Value.Array(inBoth(a.elements(), b.elements()));
    }
    if (mine instanceof Value.Struct a && theirs instanceof Value.Struct b) {
      return new Value.Struct(of(a.members(), b.members()));
    }
    if (mine instanceof Value.Tagged a
        && theirs instanceof Value.Tagged b
        && a.tag().equals(b.tag())) {
      Value common = of(a.value(), b.value());
      return common == null ? null : new Value.Tagged(a.tag(), common);
    }
    return absentOr(theirs);
  }

  private static @Nullable Value absentOr(Value value) {
    return value instanceof Value.Null ? value : null;
  }

  private static List<Value> inBoth(List<Value> mine, List<Value> theirs) {
    Map<Value, Integer> left = new HashMap<>();
    theirs.forEach(value -> left.merge(value, 1, Integer::sum));
    return mine.stream().filter(value -> left.merge(value, -1, Integer::sum) >= 0).toList();
  }
}
