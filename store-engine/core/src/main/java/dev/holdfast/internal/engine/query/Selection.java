package dev.holdfast.internal.engine.query;

import dev.holdfast.internal.engine.format.ByteSink;
import dev.holdfast.internal.engine.format.ByteSource;
import dev.holdfast.internal.engine.format.IdSet;
import dev.holdfast.internal.engine.format.LongList;
import dev.holdfast.internal.store.error.StoreException;
import dev.holdfast.internal.store.object.StoredObject;
import dev.holdfast.internal.store.query.Matches;
import dev.holdfast.internal.store.query.Search;
import java.util.Arrays;
import java.util.Base64;
import java.util.HashSet;
import java.util.OptionalLong;
import java.util.PriorityQueue;
import java.util.Set;
import java.util.function.LongFunction;
import org.jspecify.annotations.Nullable;

/**
 * Defines the answer to one search. It is offered each candidate once, in any order, and keeps the
 * page in bounded memory. Not thread-safe.
 */
public final class Selection {

  /** A page ends early once its sort keys take this much. */
  private static final int MOST_KEY_BYTES = 16 << 20;

  private static final int ORDER_CHECK_BYTES = 3;

  private final Search search;
  private final Query bound;
  private final Evaluator evaluator;
  private final Filters.Filter filter;
  private final @Nullable Set<Long> among;
  private final byte @Nullable [] after;

  /** The sort keys of the best matches so far, with the worst on top. */
  private final PriorityQueue<byte[]> page =
      new PriorityQueue<>((left, right) -> Arrays.compareUnsigned(right, left));

  /** The best of the matches that did not fit the page. */
  private byte @Nullable [] beyond;

  private long pageBytes;
  private long count;

  /**
   * Refuses a wrong query, a missing parameter or a foreign cursor.
   *
   * @param objects reads the target of a reference; null stands for an object without fields
   */
  public Selection(Search search, LongFunction<@Nullable StoredObject> objects) {
    this(Query.parse(search.query()), search, objects);
  }

  /** As {@link #Selection(Search, LongFunction)}, with the search's query parsed already. */
  public Selection(Query query, Search search, LongFunction<@Nullable StoredObject> objects) {
    this.search = search;
    this.bound = new Binder(search.params()).bind(query);
    this.evaluator = new Evaluator(objects);
    this.filter = new Filters(evaluator).compile(bound.where());
    this.among = search.among() == null ? null : new HashSet<>(search.among());
    this.after = search.after() == null ? null : keyIn(search.after());
  }

  /** Whether the object is a match, on whichever page. The scope is the caller's concern. */
  public boolean accepts(StoredObject object) {
    return (search.type() == null || search.type().equals(object.type()))
        && (among == null || among.contains(object.id()))
        && filter.test(object) == Truth.TRUE;
  }

  /** Returns bytes that sort, unsigned, in the query's order. They end in the id. */
  public byte[] sortKey(StoredObject object) {
    ByteSink out = new ByteSink(32);
    for (Query.Term term : bound.order()) {
      int start = out.size();
      out.putRaw(SortKeys.of(evaluator.valueOf(term.value(), object)));
      if (out.size() > 2 * MOST_KEY_BYTES) {
        throw StoreException.tooLarge(
            "the values that object %d is sorted by take over %d bytes"
                .formatted(object.id(), 2 * MOST_KEY_BYTES));
      }
      if (term.descending()) {
        SortKeys.invert(out.array(), start, out.size());
      }
    }
    return out.putFixed(bound.descendsById() ? ~object.id() : object.id(), SortKeys.ID_BYTES)
        .toArray();
  }

  /** Returns the cursor for the page that follows a sort key. */
  public String cursorAfter(byte[] sortKey) {
    ByteSink out = new ByteSink(ORDER_CHECK_BYTES + sortKey.length);
    out.putFixed(orderCheck(), ORDER_CHECK_BYTES).putRaw(sortKey);
    return Base64.getUrlEncoder().withoutPadding().encodeToString(out.array());
  }

  /** The reverse of {@link #cursorAfter}. */
  public byte[] keyIn(String cursor) {
    byte[] bytes;
    try {
      bytes = Base64.getUrlDecoder().decode(cursor);
    } catch (IllegalArgumentException notBase64) {
      throw foreign(cursor);
    }
    ByteSource in = new ByteSource(bytes);
    if (bytes.length < ORDER_CHECK_BYTES + SortKeys.ID_BYTES
        || in.nextFixed(ORDER_CHECK_BYTES) != orderCheck()) {
      throw foreign(cursor);
    }
    return in.rest();
  }

  /** Returns the id that a sort key ends in. */
  public long idIn(byte[] sortKey) {
    long id = SortKeys.idIn(sortKey, sortKey.length);
    return bound.descendsById() ? IdSet.ID_LIMIT - 1 - id : id;
  }

  /** Takes a candidate, and returns whether it is a match. */
  public boolean offer(StoredObject object) {
    if (!accepts(object)) {
      return false;
    }
    count++;
    if (search.limit() > 0) {
      keep(sortKey(object));
    }
    return true;
  }

  /** Whether no further candidate can change the answer, if they come by ascending id. */
  public boolean isSettledInIdOrder() {
    return !search.count() && (search.limit() == 0 || (beyond != null && bound.order().isEmpty()));
  }

  /** The lowest id that can change the answer. */
  public long firstId() {
    return after == null || search.count() || !bound.order().isEmpty() ? 0 : idIn(after) + 1;
  }

  /** The answer, given the candidates so far. */
  public Matches matches() {
    byte[][] keys = page.toArray(new byte[0][]);
    Arrays.sort(keys, Arrays::compareUnsigned);
    long[] ids = new long[keys.length];
    Arrays.setAll(ids, i -> idIn(keys[i]));
    return new Matches(
        LongList.boxed(ids),
        beyond == null ? null : cursorAfter(keys[keys.length - 1]),
        search.count() ? OptionalLong.of(count) : OptionalLong.empty());
  }

  /** Whether no candidate can change the answer whose sort key starts with these bytes or later. */
  boolean isSettledFrom(byte[] start) {
    return !search.count()
        && beyond != null
        && Arrays.compareUnsigned(
                start, 0, start.length, beyond, 0, Math.min(start.length, beyond.length))
            > 0;
  }

  Query bound() {
    return bound;
  }

  Search search() {
    return search;
  }

  /** The sort key that the page follows. */
  byte @Nullable [] after() {
    return after;
  }

  private void keep(byte[] key) {
    if ((after != null && Arrays.compareUnsigned(key, after) <= 0)
        || (beyond != null && Arrays.compareUnsigned(key, beyond) > 0)) {
      return;
    }
    page.add(key);
    pageBytes += key.length;
    while (page.size() > search.limit() || (pageBytes > MOST_KEY_BYTES && page.size() > 1)) {
      byte[] worst = page.remove();
      pageBytes -= worst.length;
      beyond = worst;
    }
  }

  private long orderCheck() {
    return bound.order().isEmpty()
        ? 0
        : bound.order().toString().hashCode() & ((1L << (ORDER_CHECK_BYTES * Byte.SIZE)) - 1);
  }

  private static StoreException foreign(String cursor) {
    return StoreException.invalid(
        "\"after\" is %s, which is not the \"next\" of a query with this order"
            .formatted(StoreException.quote(cursor)));
  }
}
