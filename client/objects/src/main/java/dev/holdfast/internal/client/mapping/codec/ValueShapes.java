package dev.holdfast.internal.client.mapping.codec;

import dev.holdfast.internal.store.error.StoreException;
import dev.holdfast.internal.store.object.Limits;
import dev.holdfast.internal.store.object.Values;
import dev.holdfast.store.Value;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/** The tags of stored values, and their shapes. They are a stored format, and never change. */
public final class ValueShapes {
  /** Tags an array of elements. */
  static final String SET = "set";

  /** Tags an array of pairs, each an array of key and value. */
  static final String MAP = "map";

  /** Tags a collection or map that refuses changes. */
  static final String IMMUTABLE = "immutable";

  /** Tags a struct of {@link #ORDER} and {@link #ITEMS}. */
  static final String SORTED = "sorted";

  /** Tags an array of one value, or null for a null in place of an Optional. */
  static final String OPTIONAL = "optional";

  /** Tags a struct whose one member is a value under the name of its type. */
  static final String TYPED = "typed";

  static final String ORDER = "order";
  static final String ITEMS = "items";

  /** A value with the name of its type. */
  record Typed(String name, Value content) {
    /** The levels of nesting that the name adds: the tag and the struct. */
    static final int LEVELS = 2;

    static @Nullable Typed in(Value stored) {
      if (under(TYPED, stored) instanceof Value.Struct struct && struct.members().size() == 1) {
        Map.Entry<String, Value> only = struct.members().entrySet().iterator().next();
        return new Typed(only.getKey(), only.getValue());
      }
      return null;
    }

    Value stored() {
      return new Value.Tagged(TYPED, new Value.Struct(Map.of(name, content)));
    }

    StoredPart around(StoredPart inner) {
      return inner.within(stored(), changed -> new Typed(name, changed).stored());
    }
  }

  private ValueShapes() {}

  /** Returns the value inside this tag, or null if the value has another tag or none. */
  public static @Nullable Value under(String tag, Value stored) {
    return stored instanceof Value.Tagged tagged && tagged.tag().equals(tag)
        ? tagged.value()
        : null;
  }

  /** Returns content under the type name that another value has, if that has one. */
  public static Value typedLike(Value model, Value content) {
    Typed typed = Typed.in(model);
    return typed == null ? content : new Typed(typed.name(), content).stored();
  }

  /** Returns whether a stored value has a reference of the given kind, at any depth. */
  public static boolean contains(@Nullable Value stored, Class<? extends Value.Reference> kind) {
    boolean[] found = {false};
    if (stored != null) {
      Values.forEachReference(stored, reference -> found[0] |= kind.isInstance(reference));
    }
    return found[0];
  }

  /** Adds levels of arrays, structs or tags to a depth, and refuses more than a store takes. */
  static int deeper(int depth, int levels) {
    if (depth + levels > Limits.NESTING) {
      throw new ValueMismatchException(
          "the value contains itself, or nests deeper than "
              + Limits.NESTING
              + " levels; make a part of it a @Persistent class");
    }
    return depth + levels;
  }

  static String describe(Value stored) {
    Typed typed = Typed.in(stored);
    if (typed != null) {
      return "a " + StoreException.quote(typed.name());
    } else if (stored instanceof Value.Text text) {
      return "the text " + StoreException.quote(text.value());
    } else if (stored instanceof Value.Real real) {
      return "the number " + real.value();
    } else if (stored instanceof Value.Int whole) {
      return "the number " + whole.value();
    } else if (stored instanceof Value.Decimal decimal) {
      return "the number " + StoreException.quote(decimal.value().toString());
    } else if (stored instanceof Value.Bool bool) {
      return String.valueOf(bool.value());
    } else if (stored instanceof Value.Tagged tagged) {
      return "tagged " + StoreException.quote("$" + tagged.tag());
    } else if (stored instanceof Value.Reference) {
      return "a reference to an object";
    } else if (stored instanceof Value.Array) {
      return "an array";
    } else if (stored instanceof Value.Struct) {
      return "a JSON object";
    }
    return stored instanceof Value.Bytes ? "a byte string" : "null";
  }
}
