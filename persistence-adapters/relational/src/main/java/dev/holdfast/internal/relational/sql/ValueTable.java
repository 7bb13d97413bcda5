package dev.holdfast.internal.relational.sql;

import java.util.Arrays;
import java.util.Comparator;
import java.util.function.IntFunction;
import java.util.function.UnaryOperator;

/**
 * One of a store's two tables: a key, and a column {@code data}.
 *
 * <p>These are not mapped as entities, since their names differ by store and their rows are only
 * handled in sets.
 *
 * @param after gives the least key above a key
 */
record ValueTable<K>(
    String name,
    String keyColumn,
    Class<K> keyType,
    IntFunction<K[]> newArray,
    Comparator<K> order,
    UnaryOperator<K> after) {

  static ValueTable<Long> objects(long storeId) {
    return new ValueTable<>(
        "holdfast_object_" + storeId, "id", Long.class, Long[]::new, Long::compare, id -> id + 1);
  }

  /** Keys are stored as bytes, so that no collation has a say in their order. */
  static ValueTable<byte[]> entries(long storeId) {
    return new ValueTable<>(
        "holdfast_entry_" + storeId,
        "name",
        byte[].class,
        byte[][]::new,
        Arrays::compareUnsigned,
        key -> Arrays.copyOf(key, key.length + 1));
  }
}
