package dev.holdfast.internal.client.mapping.codec;

import dev.holdfast.internal.engine.format.SmallMap;
import dev.holdfast.store.Value;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * A stored collection or map, taken out of the tags around it. {@code kind} and {@code order} are
 * null unless the stored form names them.
 */
record StoredContainer(
    boolean isImmutable, @Nullable ContainerKind kind, @Nullable Value order, Value items) {

  /** Takes any value apart; {@link #isContainer} then tells whether it was a container. */
  static StoredContainer of(Value stored) {
    Value immutable = ValueShapes.under(ValueShapes.IMMUTABLE, stored);
    Value rest = immutable != null ? immutable : stored;
    ValueShapes.Typed typed = ValueShapes.Typed.in(rest);
    ContainerKind kind = typed == null ? null : ContainerKind.named(typed.name());
    if (typed != null && kind != null) {
      rest = typed.content();
    }
    Value order = null;
    if (ValueShapes.under(ValueShapes.SORTED, rest) instanceof Value.Struct sorted) {
      order = sorted.members().get(ValueShapes.ORDER);
      rest = order == null ? rest : sorted.members().getOrDefault(ValueShapes.ITEMS, rest);
    }
    return new StoredContainer(immutable != null, kind, order, rest);
  }

  /** The levels of nesting around the items. */
  int levels() {
    return (isImmutable ? 1 : 0)
        + (kind != null ? ValueShapes.Typed.LEVELS : 0)
        + (order != null ? 2 : 0);
  }

  Value stored(Value content) {
    Value stored = content;
    if (order != null) {
      String[] keys = {ValueShapes.ORDER, ValueShapes.ITEMS};
      stored =
          new Value.Tagged(
              ValueShapes.SORTED, new Value.Struct(SmallMap.of(keys, new Value[] {order, stored})));
    }
    if (kind != null) {
      stored = new ValueShapes.Typed(kind.typeName(), stored).stored();
    }
    return isImmutable ? new Value.Tagged(ValueShapes.IMMUTABLE, stored) : stored;
  }

  boolean isContainer() {
    return elements() != null || isMap();
  }

  boolean isSet() {
    return ValueShapes.under(ValueShapes.SET, items) != null;
  }

  boolean isMap() {
    return items instanceof Value.Struct
        || ValueShapes.under(ValueShapes.MAP, items) instanceof Value.Array;
  }

  /** The elements of an array or a set, or null for any other value. */
  @Nullable List<Value> elements() {
    Value set = ValueShapes.under(ValueShapes.SET, items);
    return (set != null ? set : items) instanceof Value.Array array ? array.elements() : null;
  }
}
