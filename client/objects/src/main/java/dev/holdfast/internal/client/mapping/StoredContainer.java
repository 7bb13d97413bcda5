package dev.holdfast.internal.client.mapping;

import dev.holdfast.internal.engine.format.Members;
import dev.holdfast.store.Value;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * A stored collection or map, taken out of the tags around it.
 *
 * @param kind null unless the class is named
 * @param order null unless the order is named
 */
record StoredContainer(
    boolean isImmutable, @Nullable ContainerKind kind, @Nullable Value order, Value items) {

  /** Any value can be taken apart; {@link #isContainer} tells whether it was one. */
  static StoredContainer of(Value stored) {
    Value immutable = Forms.under(Forms.IMMUTABLE, stored);
    Value rest = immutable != null ? immutable : stored;
    Forms.Typed typed = Forms.Typed.in(rest);
    ContainerKind kind = typed == null ? null : ContainerKind.named(typed.name());
    if (typed != null && kind != null) {
      rest = typed.content();
    }
    Value order = null;
    if (Forms.under(Forms.SORTED, rest) instanceof Value.Struct sorted) {
      order = sorted.members().get(Forms.ORDER);
      rest = order == null ? rest : sorted.members().getOrDefault(Forms.ITEMS, rest);
    }
    return new StoredContainer(immutable != null, kind, order, rest);
  }

  /** The levels of nesting around the items. */
  int levels() {
    return (isImmutable ? 1 : 0)
        + (kind != null ? Forms.Typed.LEVELS : 0)
        + (order != null ? 2 : 0);
  }

  Value stored(Value content) {
    Value stored = content;
    if (order != null) {
      String[] keys = {Forms.ORDER, Forms.ITEMS};
      stored =
          new Value.Tagged(
              Forms.SORTED, new Value.Struct(Members.of(keys, new Value[] {order, stored})));
    }
    if (kind != null) {
      stored = new Forms.Typed(kind.typeName(), stored).stored();
    }
    return isImmutable ? new Value.Tagged(Forms.IMMUTABLE, stored) : stored;
  }

  boolean isContainer() {
    return elements() != null || isMap();
  }

  boolean isSet() {
    return Forms.under(Forms.SET, items) != null;
  }

  boolean isMap() {
    return items instanceof Value.Struct || Forms.under(Forms.MAP, items) instanceof Value.Array;
  }

  /** Those of an array or a set; otherwise null. */
  @Nullable List<Value> elements() {
    Value set = Forms.under(Forms.SET, items);
    return (set != null ? set : items) instanceof Value.Array array ? array.elements() : null;
  }
}
