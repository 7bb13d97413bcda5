package dev.holdfast.internal.protocol.wire;

import dev.holdfast.store.Value;
import java.util.Map;
import java.util.Set;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** The tags that a request or file may give a {@link Value.Tagged}, and the content of each. */
enum KeptTag {
  SET("set", "an array"),
  MAP("map", "an array of pairs, each as [key, value]"),
  SORTED("sorted", "an object of \"order\" and \"items\", which is a collection or map"),
  IMMUTABLE("immutable", "a collection or map"),
  OPTIONAL("optional", "an array of one value, or null"),
  TYPED("typed", "an object with one member, a value under the name of its type"),
  LAZY(Value.Tagged.LAZY, "a reference or an array");

  private static final Map<String, KeptTag> BY_KEY =
      Stream.of(values())
          .collect(Collectors.toUnmodifiableMap(each -> "$" + each.tag, each -> each));

  private final String tag;
  private final String form;

  KeptTag(String tag, String form) {
    this.tag = tag;
    this.form = form;
  }

  static @Nullable KeptTag of(String key) {
    return BY_KEY.get(key);
  }

  /** Returns the tag without its {@code $}. */
  String tag() {
    return tag;
  }

  void check(Value content, WireReader in) {
    if (!takes(content)) {
      throw in.invalid("\"$" + tag + "\" takes " + form + "; " + WireKeys.escapeAdvice("$" + tag));
    }
  }

  private boolean takes(Value content) {
    return switch (this) {
      case SET -> content instanceof Value.Array;
      case MAP ->
          content instanceof Value.Array pairs
              && pairs.elements().stream().allMatch(pair -> isArrayOf(2, pair));
      case SORTED ->
          content instanceof Value.Struct struct
              && struct.members().keySet().equals(Set.of("order", "items"))
              && isContainer(struct.members().get("items"));
      case IMMUTABLE -> isContainer(content);
      case OPTIONAL -> content instanceof Value.Null || isArrayOf(1, content);
      case LAZY -> content instanceof Value.Reference || content instanceof Value.Array;
      case TYPED -> content instanceof Value.Struct struct && struct.members().size() == 1;
    };
  }

  private static boolean isArrayOf(int size, Value value) {
    return value instanceof Value.Array array && array.elements().size() == size;
  }

  private static boolean isContainer(@Nullable Value value) {
    return value instanceof Value.Array
        || value instanceof Value.Struct
        || value instanceof Value.Tagged;
  }
}
