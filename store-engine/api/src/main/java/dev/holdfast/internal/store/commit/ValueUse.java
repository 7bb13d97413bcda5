package dev.holdfast.internal.store.commit;

import dev.holdfast.store.Value;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * A part of an object that a transaction has read or written, as it was before the transaction. A
 * commit that must not be merged depends on exactly these parts.
 *
 * @param id an object, the roots, or a persistent collection itself, but never one of its nodes
 * @param field the field or root that has the part; null for the object or collection as such
 * @param terms what the kind needs to find the part
 */
public record ValueUse(long id, @Nullable String field, Kind kind, List<Value> terms) {
  /** The use of a transaction that depends on no value. */
  public static final ValueUse NOTHING = of(0, null, Kind.NOTHING);

  /** The kinds of part. Their names are stored in outboxes. */
  public enum Kind {
    NOTHING,
    /** All fields of the object. */
    OBJECT,
    /** The names of the object's fields. */
    NAMES,
    /** The whole value of the field, or all entries of the persistent collection. */
    CONTENT,
    /** Only that the field is not null. */
    PRESENCE,
    SIZE,
    /** The entry or the elements that the one term finds, or that there are none. */
    KEY,
    /** The elements of a list from the first term up to the second, which is left out. */
    POSITIONS,
    /** The entries of a persistent map or set between two terms that are each a {@link #bound}. */
    STRETCH,
    /** The number of the entries in such a stretch. */
    COUNT
  }

  public static ValueUse of(long id, @Nullable String field, Kind kind, Value... terms) {
    return new ValueUse(id, field, kind, List.of(terms));
  }

  /** Returns the term for one end of a stretch. An open end is {@link Value#NULL} instead. */
  public static Value bound(Value key, boolean isInclusive) {
    return Value.array(key, Value.of(isInclusive));
  }
}
