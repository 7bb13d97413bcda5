package dev.holdfast.internal.relational.sql;

import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.function.BiPredicate;
import java.util.function.IntFunction;
import java.util.stream.IntStream;
import org.hibernate.query.NativeQuery;
import org.jspecify.annotations.Nullable;

/**
 * Reads a {@link ValueTable} in pages that are bounded in rows and in bytes. Thread-safe.
 *
 * <p>A page has the lengths of all its values, but only the values that fit their share of the
 * page. Larger values are fetched in groups as the visitor reaches them, and later pages have fewer
 * rows. No connection is held while a visitor runs.
 */
public final class PagedReader<K> {
  private static final int PAGE_BYTES = 4 << 20;
  private static final int MOST_ROWS = 1_024;
  private static final int GROWTH = 8;

  private final Sessions sessions;
  private final ValueTable<K> table;
  private final SqlDialect.Paging paging;
  private final String selectOne;
  private final String selectMany;
  private final String selectRange;

  public PagedReader(Sessions sessions, ValueTable<K> table) {
    this.sessions = sessions;
    this.table = table;
    this.paging = sessions.dialect().paging();
    String key = table.keyColumn();
    String select =
        "select %s as k, octet_length(data) as n,".formatted(key)
            + " case when octet_length(data) <= :share then data end as v from ";
    this.selectOne = select + "%s where %s = :key".formatted(table.name(), key);
    this.selectMany =
        select + "%s where %s = any(:keys) order by %s".formatted(table.name(), key, key);
    this.selectRange = select + sessions.dialect().range(table);
  }

  /** Visits the rows that exist among {@code count} ascending keys. */
  public void read(int count, IntFunction<K> keyAt, BiPredicate<K, byte[]> visitor) {
    int rows = paging.firstRowsOfFew();
    for (int next = 0; next < count; ) {
      int end = Math.min(next + Math.min(rows, paging.mostKeys()), count);
      List<K> keys = IntStream.range(next, end).mapToObj(keyAt).toList();
      List<Row<K>> page = lookUp(keys, share(keys.size()));
      if (!deliver(page, visitor)) {
        return;
      }
      next = end;
      rows = nextRows(rows, page);
    }
  }

  /** Visits a range, which cannot have more than {@code mostRows} rows. */
  public void scan(K from, K to, long mostRows, BiPredicate<K, byte[]> visitor) {
    int rows = mostRows <= MOST_ROWS ? paging.firstRowsOfFew() : paging.firstRowsOfMany();
    K next = from;
    for (long left = mostRows; left > 0 && table.order().compare(next, to) < 0; ) {
      int limit = (int) Math.min(rows, left);
      List<Row<K>> page =
          select(selectRange, share(limit), Map.of("low", next, "high", to, "rows", limit));
      if (!deliver(page, visitor) || page.size() < limit) {
        return;
      }
      next = table.after().apply(page.get(limit - 1).key());
      left -= limit;
      rows = nextRows(rows, page);
    }
  }

  /** Returns whether the visitor wants more. */
  private boolean deliver(List<Row<K>> page, BiPredicate<K, byte[]> visitor) {
    Map<K, byte @Nullable []> large = new TreeMap<>(table.order());
    for (int i = 0; i < page.size(); i++) {
      Row<K> row = page.get(i);
      byte[] value = row.value();
      if (value == null) {
        if (large.isEmpty()) {
          fetchLarge(page.subList(i, page.size()), large);
        }
        // The value is still null if the row was deleted meanwhile.
        value = large.remove(row.key());
      }
      if (value != null && !visitor.test(row.key(), value)) {
        return false;
      }
    }
    return true;
  }

  private void fetchLarge(List<Row<K>> rest, Map<K, byte @Nullable []> large) {
    long bytes = 0;
    for (Row<K> row : rest) {
      if (row.value() == null) {
        bytes += row.length();
        if (bytes > PAGE_BYTES && !large.isEmpty()) {
          break;
        }
        large.put(row.key(), null);
      }
    }
    lookUp(List.copyOf(large.keySet()), Integer.MAX_VALUE)
        .forEach(row -> large.put(row.key(), row.value()));
  }

  private List<Row<K>> lookUp(List<K> keys, int share) {
    return keys.size() == 1
        ? select(selectOne, share, Map.of("key", keys.get(0)))
        : select(selectMany, share, Map.of("keys", keys.toArray(table.newArray())));
  }

  private List<Row<K>> select(String sql, int share, Map<String, Object> parameters) {
    return sessions.read(
        session -> {
          NativeQuery<Object[]> query = session.createNativeQuery(sql, Object[].class);
          parameters.forEach(query::setParameter);
          return query
              .setParameter("share", share)
              .addScalar("k", table.keyType())
              .addScalar("n", Long.class)
              .addScalar("v", byte[].class)
              .setTupleTransformer((columns, names) -> toRow(columns))
              .list();
        });
  }

  private Row<K> toRow(Object[] columns) {
    return new Row<>(table.keyType().cast(columns[0]), (Long) columns[1], (byte[]) columns[2]);
  }

  private static int share(int rows) {
    return rows == 1 ? Integer.MAX_VALUE : PAGE_BYTES / rows;
  }

  /** Sizes the next page so that a row's share is twice the mean length, which most values fit. */
  private int nextRows(int rows, List<Row<K>> page) {
    long mean = page.stream().mapToLong(Row::length).sum() / Math.max(page.size(), 1);
    long fitting = Math.max(PAGE_BYTES / (2 * mean + 1), 1);
    return (int) Math.min(fitting, Math.min(rows * GROWTH, MOST_ROWS));
  }

  @SuppressWarnings("ArrayRecordComponent") // Rows are never compared.
  private record Row<K>(K key, long length, byte @Nullable [] value) {}
}
