package dev.holdfast.internal.client.mapping.codec;

import dev.holdfast.MappingException;
import dev.holdfast.internal.client.mapping.type.MemberName;
import dev.holdfast.internal.store.error.StoreException;
import dev.holdfast.store.Value;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/**
 * Chooses among the values that are stored under a member's several names. Each version of a
 * program writes under its own name, so more than one may be there.
 */
public final class RenamedValues {
  private static final List<Value> PRIMITIVE_DEFAULTS =
      List.of(Value.of(0), new Value.Real(0), Value.of(false), Value.of("\0"));

  private static final String CLASH = "two versions of the program have written it";
  private static final int MOST_SHOWN = 20;

  private RenamedValues() {}

  /** Returns the member's value, or null if it is absent. */
  public static @Nullable Value storedIn(MemberName name, Map<String, Value> members) {
    return members.get(name.former().isEmpty() ? name.current() : chosen(name, members));
  }

  /** Returns the first name that has a value of substance, or else the first that has any value. */
  public static String chosen(MemberName name, Map<String, Value> members) {
    List<String> present = name.all().stream().filter(members::containsKey).toList();
    return present.stream()
        .filter(each -> present.size() == 1 || !yields(name, each, members))
        .findFirst()
        .orElse(present.isEmpty() ? name.current() : present.get(0));
  }

  /** Describes the two writes if one name's value would hide another's, or else returns null. */
  public static @Nullable String clash(MemberName name, Map<String, Value> members) {
    if (name.former().isEmpty()) {
      return null;
    }
    String chosen = chosen(name, members);
    Value value = members.get(chosen);
    for (String other : name.former()) {
      Value hidden = members.get(other);
      if (value != null
          && hidden != null
          && !hidden.equals(value)
          && !yields(name, other, members)) {
        return "%s: %s is %s, and the former name %s is %s"
            .formatted(
                CLASH,
                StoreException.quote(chosen),
                show(value),
                StoreException.quote(other),
                show(hidden));
      }
    }
    return null;
  }

  /** Whether a value has failed to load because of a {@link #clash}, at any depth. */
  public static boolean isClash(MappingException failure) {
    return String.valueOf(failure.getMessage()).contains(CLASH);
  }

  /** Spells out a value's first parts, since the program cannot load it to look at them. */
  private static String show(Value value) {
    List<String> parts = new ArrayList<>();
    addLeaves(value, parts);
    if (parts.isEmpty()
        || !(value instanceof Value.Array
            || value instanceof Value.Struct
            || value instanceof Value.Tagged)) {
      return ValueShapes.describe(value);
    }
    if (parts.size() > MOST_SHOWN) {
      parts.set(MOST_SHOWN, "...");
    }
    return parts.toString();
  }

  private static void addLeaves(Value value, List<String> parts) {
    if (parts.size() > MOST_SHOWN) {
      return;
    }
    if (value instanceof Value.Tagged tagged) {
      addLeaves(tagged.value(), parts);
    } else if (value instanceof Value.Array array) {
      array.elements().forEach(element -> addLeaves(element, parts));
    } else if (value instanceof Value.Struct struct) {
      struct
          .members()
          .forEach(
              (name, member) -> {
                int first = parts.size();
                addLeaves(member, parts);
                if (first < parts.size()) {
                  parts.set(first, StoreException.quote(name) + ": " + parts.get(first));
                }
              });
    } else {
      parts.add(
          value instanceof Value.Text text
              ? StoreException.quote(text.value())
              : ValueShapes.describe(value));
    }
  }

  /** Whether a value has nothing in it: null, zero, false or an empty container. */
  static boolean isBlank(Value value) {
    return isEmpty(value) || PRIMITIVE_DEFAULTS.contains(value);
  }

  /**
   * Whether a name's value gives way to another's. The version that lacks the name has seen such a
   * value, since an absent member loads as it. An empty text under the current name gives way too:
   * each write under that name removes the former ones, so these were written later.
   */
  private static boolean yields(MemberName name, String key, Map<String, Value> members) {
    Value value = Objects.requireNonNull(members.get(key));
    return isEmpty(value)
        || (name.isPrimitive() && PRIMITIVE_DEFAULTS.contains(value))
        || (key.equals(name.current()) && value.equals(Value.of("")));
  }

  private static boolean isEmpty(Value value) {
    Value items = StoredContainer.of(value).items();
    Value content = items instanceof Value.Tagged tagged ? tagged.value() : items;
    return content instanceof Value.Null
        || (content instanceof Value.Array array && array.elements().isEmpty())
        || (content instanceof Value.Struct struct && struct.members().isEmpty());
  }
}
