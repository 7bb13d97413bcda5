package dev.holdfast.internal.engine.query;

import dev.holdfast.store.Value;
import org.jspecify.annotations.Nullable;

/** Finds the one unique key that a search asks for, for whoever keeps keys outside the engine. */
public final class SoughtKey {
  private SoughtKey() {}

  /** Returns the key that every match has in an index, or null if the search does not fix one. */
  public static byte @Nullable [] of(Selection selection, IndexKeys index) {
    byte[] key = {};
    for (Expression field : index.fields()) {
      Value value = valueFor(field, selection.bound().where());
      if (value instanceof Value.Null || value instanceof Value.Array) {
        return null;
      }
      key = IndexKeys.concat(key, IndexKeys.column(SortKeys.of(value)));
    }
    return key;
  }

  private static Value valueFor(Expression field, Criterion where) {
    for (Criterion criterion : where.conjuncts()) {
      if (criterion instanceof Criterion.Check check
          && check.operator() == Criterion.Operator.EQUAL
          && check.operand(0).equals(field)
          && check.operand(1) instanceof Expression.Literal constant) {
        return constant.value();
      }
    }
    return Value.NULL;
  }
}
