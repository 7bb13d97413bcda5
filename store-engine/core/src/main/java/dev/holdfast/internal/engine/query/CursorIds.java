package dev.holdfast.internal.engine.query;

import dev.holdfast.internal.engine.format.ByteSink;
import dev.holdfast.internal.store.error.StoreException;
import dev.holdfast.internal.store.query.Search;
import dev.holdfast.store.Value;
import java.util.Arrays;
import java.util.function.LongUnaryOperator;

/** Translates cursors for a service that has other ids than its source, such as a replica. */
public final class CursorIds {
  private CursorIds() {}

  /** Returns a cursor of this search with other ids: the last match's, and those it sorts by. */
  public static String translated(String cursor, Search search, LongUnaryOperator ids) {
    Selection selection = new Selection(search.withAfter(cursor), id -> null);
    return selection.cursorAfter(translated(selection.keyIn(cursor), selection, ids));
  }

  /** The same for a {@linkplain Selection#sortKey sort key}. */
  public static byte[] translated(byte[] key, Selection selection, LongUnaryOperator ids) {
    long id = ids.applyAsLong(selection.idIn(key));
    int limit = key.length - SortKeys.ID_BYTES;
    ByteSink out = new ByteSink();
    int start = 0;
    for (Query.Term term : selection.bound().order()) {
      byte[] rest = inOrderOf(term, Arrays.copyOfRange(key, start, limit));
      int length = SortKeys.endOf(rest, 0, rest.length);
      if (length < 0) {
        throw StoreException.invalid(
            "\"after\" is %s, which no query has given"
                .formatted(StoreException.quote(selection.cursorAfter(key))));
      }
      byte[] column = Arrays.copyOf(rest, length);
      if (term.value() instanceof Expression.OwnId) {
        column = SortKeys.of(Value.of(id));
      } else if (column[0] == SortKeys.REFERENCE) {
        column = SortKeys.of(Value.ref(ids.applyAsLong(SortKeys.idIn(column, length))));
      }
      out.putRaw(inOrderOf(term, column));
      start += length;
    }
    out.putFixed(selection.bound().descendsById() ? ~id : id, SortKeys.ID_BYTES);
    return out.toArray();
  }

  private static byte[] inOrderOf(Query.Term term, byte[] bytes) {
    return term.descending() ? SortKeys.invert(bytes, 0, bytes.length) : bytes;
  }
}
