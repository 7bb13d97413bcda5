package dev.holdfast.internal.engine.collections;

import dev.holdfast.internal.engine.merge.ObjectView;
import dev.holdfast.internal.engine.tree.BTree;
import dev.holdfast.internal.engine.tree.RecordNode;
import dev.holdfast.store.Value;
import java.util.Objects;
import java.util.Set;

/**
 * Orders keys by their stored form, as far as that tells their order in every program: the JDK's
 * values in the JDK's orders, and references in a set. Thread-safe.
 */
final class StoredOrder implements EntryOrder {
  /** Only the program knows how two keys compare. */
  static final class UnknownException extends RuntimeException {
    UnknownException() {
      super(null, null, false, false);
    }
  }

  @Override
  public Lookup lookupIn(long collection, BTree<RecordNode, Value> tree, ObjectView view) {
    Value order = TreeDifference.fieldsOf(collection, view).getOrDefault("order", Value.NULL);
    return new Lookup() {
      @Override
      public int positionOf(Value key) {
        return tree.entries() == BTree.Entries.KEYS
            ? inSet(tree, key)
            : tree.search(other -> compare(order, key, Objects.requireNonNull(other)));
      }

      @Override
      public Value normalize(Value value) {
        return value;
      }
    };
  }

  private static int inSet(BTree<RecordNode, Value> tree, Value element) {
    StoredKey sought = StoredKey.of(element);
    int position = ~tree.search(other -> sought.comparePlaces(StoredKey.of(other)) > 0 ? 1 : -1);
    boolean mayBeWidened = false;
    for (; position < tree.size(); position++) {
      Value other = tree.at(position).key();
      StoredKey met = StoredKey.of(other);
      if (sought.comparePlaces(met) != 0) {
        break;
      }
      if (element.equals(other)) {
        return position;
      }
      mayBeWidened |= sought.isNumber() && met.isNumber();
    }
    if (mayBeWidened) {
      throw new UnrepeatableException(
          "it has an equal number of another type, which may be the same element", null);
    }
    return ~position;
  }

  private static int compare(Value order, Value left, Value right) {
    if (order instanceof Value.Struct struct
        && struct.members().keySet().equals(Set.of("reverse"))) {
      return compare(Objects.requireNonNull(struct.members().get("reverse")), right, left);
    }
    if (order instanceof Value.Null || order.equals(Value.of("natural"))) {
      return StoredKey.of(left).compareNaturally(StoredKey.of(right));
    }
    if (order.equals(Value.of("reverse"))) {
      return compare(Value.NULL, right, left);
    }
    if (order.equals(Value.of("case-insensitive"))
        && left instanceof Value.Text one
        && right instanceof Value.Text other) {
      return String.CASE_INSENSITIVE_ORDER.compare(one.value(), other.value());
    }
    throw new UnknownException();
  }
}
