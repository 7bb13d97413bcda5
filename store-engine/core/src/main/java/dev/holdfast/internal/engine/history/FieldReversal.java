package dev.holdfast.internal.engine.history;

import dev.holdfast.internal.engine.format.FieldDeltas;
import dev.holdfast.internal.engine.merge.ValueMerge;
import dev.holdfast.internal.engine.merge.ValueShape;
import dev.holdfast.internal.store.commit.Condition;
import dev.holdfast.internal.store.commit.Update;
import dev.holdfast.internal.store.object.StoredObject;
import dev.holdfast.internal.store.object.Values;
import dev.holdfast.store.MergeConflict;
import dev.holdfast.store.Resolver;
import dev.holdfast.store.Value;
import java.math.BigDecimal;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/**
 * Takes back one commit's changes to the fields of one object.
 *
 * @param incremented the fields that the commit changed by increments alone
 * @param assigned those of them that later commits have changed in another way
 */
record FieldReversal(
    Map<String, Value> before,
    Map<String, Value> after,
    StoredObject now,
    Set<String> incremented,
    Set<String> assigned) {
  /** What must stay as it is until the update is committed. */
  enum Guard {
    VERSION,
    FIELDS
  }

  static ValueMerge mergeOf(
      StoredObject object, List<MergeConflict> conflicts, Consumer<String> back) {
    return new ValueMerge(
            object.id(), object.type(), ValueShape.UNKNOWN, Resolver.SET_ASIDE, conflicts)
        .agreeing(back);
  }

  /**
   * Returns null if nothing is left to change. Adds the fields that do not merge to a list.
   *
   * @param back is told the places that have their old values already
   */
  @Nullable Update update(Guard guard, List<MergeConflict> conflicts, Consumer<String> back) {
    Map<String, Value> set = new LinkedHashMap<>();
    List<String> unset = new ArrayList<>();
    Map<String, BigDecimal> amounts = new LinkedHashMap<>();
    Map<String, Value> expected = new LinkedHashMap<>();
    Set<String> names = new LinkedHashSet<>(before.keySet());
    names.addAll(after.keySet());
    names.removeIf(name -> FieldDeltas.isSame(before.get(name), after.get(name)));
    for (String name : names) {
      Value present = now.fields().get(name);
      if (assigned.contains(name)) {
        conflicts.add(
            new MergeConflict(
                now.id(), now.type(), name, after.get(name), before.get(name), present));
        continue;
      }
      BigDecimal amount = incremented.contains(name) ? amountFor(name) : null;
      if (amount != null) {
        if (amount.signum() != 0) {
          amounts.put(name, amount);
        }
        continue;
      }
      expected.put(name, Objects.requireNonNullElse(present, Value.NULL));
      Value merged =
          mergeOf(now, conflicts, back)
              .fields(only(name, after), only(name, before), only(name, now.fields()), Set.of())
              .get(name);
      if (merged == null && present != null) {
        unset.add(name);
      } else if (merged != null && !FieldDeltas.isSame(merged, present)) {
        set.put(name, merged);
      }
    }
    Condition condition =
        guard == Guard.VERSION
            ? new Condition.Version(now.version())
            : new Condition.Expect(expected);
    return set.isEmpty() && unset.isEmpty() && amounts.isEmpty()
        ? null
        : new Update(now.id(), condition, set, unset, Map.of(), amounts);
  }

  /** Whether an update only increments numbers that have their old values. */
  boolean mayRepeat(Update update) {
    return update.set().isEmpty()
        && update.unset().isEmpty()
        && update.increment().keySet().stream()
            .allMatch(name -> FieldDeltas.isSame(before.get(name), now.fields().get(name)));
  }

  /** Returns the increment that takes one back, or null if the field merges like any other. */
  private @Nullable BigDecimal amountFor(String name) {
    Value old = before.get(name);
    Value made = after.get(name);
    Value present = now.fields().get(name);
    BigDecimal from = ValueMerge.numberIn(made);
    BigDecimal to = ValueMerge.numberIn(old);
    if (from == null || to == null || present == null || Values.decimal(present) == null) {
      return null;
    }
    // An increment would keep a fraction's scale or its rounding error, and make no field absent.
    return present.equals(made) && !(isWhole(old) && isWhole(made)) ? null : to.subtract(from);
  }

  private static boolean isWhole(@Nullable Value value) {
    return value instanceof Value.Int
        || (value instanceof Value.Decimal decimal && decimal.value().scale() == 0);
  }

  private static Map<String, Value> only(String name, Map<String, Value> fields) {
    Value value = fields.get(name);
    return value == null ? Map.of() : Map.of(name, value);
  }
}
