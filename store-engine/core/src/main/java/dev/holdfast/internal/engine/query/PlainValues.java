package dev.holdfast.internal.engine.query;

import dev.holdfast.store.Value;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/** Takes away the tags that only tell a program how to load a value. */
public final class PlainValues {

  private PlainValues() {}

  /**
   * Returns the value without tags around it. A tag that changes the meaning, such as that of a
   * map, becomes the one member of a struct. The values inside keep their tags.
   */
  public static Value of(@Nullable Value stored) {
    Value value = stored == null ? Value.NULL : stored;
    while (value instanceof Value.Tagged tagged) {
      Value content = contentOf(tagged);
      value =
          content != null ? content : new Value.Struct(Map.of("$" + tagged.tag(), tagged.value()));
    }
    return value;
  }

  private static @Nullable Value contentOf(Value.Tagged tagged) {
    Value inner = tagged.value();
    return switch (tagged.tag()) {
      case Value.Tagged.LAZY, "immutable", "set" -> inner;
      case "sorted" -> inner instanceof Value.Struct struct ? struct.members().get("items") : null;
      case "typed" ->
          inner instanceof Value.Struct struct && struct.members().size() == 1
              ? struct.members().values().iterator().next()
              : null;
      case "optional" ->
          inner instanceof Value.Array array && array.elements().size() == 1
              ? array.elements().get(0)
              : inner;
      default -> null;
    };
  }
}
