package dev.holdfast.internal.client.mapping.codec;

import dev.holdfast.store.Value;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.function.UnaryOperator;

/**
 * A stored value, taken apart to show what this version of the program does not know in it.
 *
 * @param wrap puts the tags of {@code stored} around new content
 * @param hasUnknown whether it has, at any depth, something that a new Java value would lack
 * @param hasFallback whether it has, at any depth, a constant that loads as the fallback
 */
record StoredPart(
    Value stored,
    UnaryOperator<Value> wrap,
    Content content,
    boolean hasUnknown,
    boolean hasFallback) {
  sealed interface Content {}

  /** A value that has no parts, or that cannot be loaded. */
  record Plain(Value value) implements Content {}

  record Constant(Object constant) implements Content {}

  /** A record. {@code isStandIn} if it is of an unknown type, and loads as the fallback. */
  record Members(
      Class<?> type, Map<String, StoredPart> known, Map<String, Value> unknown, boolean isStandIn)
      implements Content {}

  /** A list, set or array. */
  record Elements(List<StoredPart> elements, Layout layout) implements Content {}

  record Entries(List<StoredPart> keys, List<StoredPart> values, boolean isStruct)
      implements Content {}

  enum Layout {
    LIST,
    SET,
    ARRAY
  }

  static StoredPart plain(Value stored) {
    return new StoredPart(stored, UnaryOperator.identity(), new Plain(stored), false, false);
  }

  static StoredPart constant(Value stored, Object constant, boolean isUnknown) {
    return new StoredPart(
        stored, UnaryOperator.identity(), new Constant(constant), isUnknown, isUnknown);
  }

  static StoredPart of(Value stored, Content content) {
    List<StoredPart> parts = new ArrayList<>();
    boolean hasUnknown = false;
    if (content instanceof Members members) {
      parts.addAll(members.known().values());
      hasUnknown = members.isStandIn() || !members.unknown().isEmpty();
    } else if (content instanceof Elements elements) {
      parts.addAll(elements.elements());
    } else if (content instanceof Entries entries) {
      parts.addAll(entries.keys());
      parts.addAll(entries.values());
    }
    return new StoredPart(
        stored,
        UnaryOperator.identity(),
        content,
        hasUnknown || parts.stream().anyMatch(StoredPart::hasUnknown),
        parts.stream().anyMatch(StoredPart::hasFallback));
  }

  /** Returns this part with more tags around it. */
  StoredPart within(Value outer, UnaryOperator<Value> tags) {
    return new StoredPart(
        outer, inner -> tags.apply(wrap.apply(inner)), content, hasUnknown, hasFallback);
  }

  /** Returns a key that is equal for parts that this version cannot tell apart. */
  Object known() {
    if (content instanceof Members members) {
      return List.of(members.type(), substanceOf(members));
    } else if (content instanceof Elements elements) {
      List<Object> each = knownOf(elements.elements());
      return elements.layout() == Layout.SET ? new HashSet<>(each) : each;
    } else if (content instanceof Entries entries) {
      Map<Object, Object> each = new HashMap<>();
      for (int i = 0; i < entries.keys().size(); i++) {
        each.put(entries.keys().get(i).known(), entries.values().get(i).known());
      }
      return each;
    }
    return content;
  }

  /** Whether both are records of one class, or containers of one sort, or neither. */
  boolean isOfSameType(StoredPart other) {
    return (content instanceof Members ours && other.content instanceof Members theirs)
        ? ours.type() == theirs.type()
        : content.getClass() == other.content.getClass();
  }

  /** Returns a key for each thing in the part that could identify it, as a truth value cannot. */
  Set<Object> traits() {
    if (!(content instanceof Members members)) {
      return Set.of(content.getClass());
    }
    Set<Object> traits = new HashSet<>();
    substanceOf(members)
        .forEach(
            (name, value) -> {
              if (!value.equals(new Plain(Value.of(true)))) {
                traits.add(List.of(members.type(), name, value));
              }
            });
    return traits;
  }

  /** Leaves out the blank components, since an absent one loads as such. */
  private static Map<String, Object> substanceOf(Members members) {
    Map<String, Object> substance = new HashMap<>();
    members
        .known()
        .forEach(
            (name, part) -> {
              if (!RenamedValues.isBlank(part.stored)) {
                substance.put(name, part.known());
              }
            });
    return substance;
  }

  private static List<Object> knownOf(List<StoredPart> parts) {
    return parts.stream().map(StoredPart::known).toList();
  }
}
