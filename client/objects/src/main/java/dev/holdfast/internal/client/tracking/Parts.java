package dev.holdfast.internal.client.tracking;

import java.lang.reflect.Array;
import java.lang.reflect.Modifier;
import java.util.Arrays;
import java.util.Collection;
import java.util.Collections;
import java.util.EnumSet;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.SortedMap;
import java.util.SortedSet;
import org.jspecify.annotations.Nullable;

/** Works on the arrays, collections and maps in a field's value, none of them a tracked one. */
public final class Parts {
  private Parts() {}

  /**
   * Whether it is an array or one of the JDK's containers, and has content of its own to change.
   */
  public static boolean isContainer(Object part) {
    Class<?> type = part.getClass();
    if (type.isArray()) {
      return Array.getLength(part) > 0;
    }
    return (part instanceof Collection<?> || part instanceof Map<?, ?>)
        && type.getName().startsWith("java.util.")
        && (Modifier.isPublic(type.getModifiers())
            || part instanceof EnumSet<?>
            || isWrapper(part));
  }

  /** Gives a container the content of another, and returns false if they are not of one kind. */
  @SuppressWarnings("unchecked") // both belong to one place, so their elements have one type
  static boolean copy(Object from, Object to) {
    if (!isContainer(to)
        || !(to.getClass().isInstance(from) || isWrapper(to))
        || !Objects.equals(orderOf(from), orderOf(to))) {
      return false;
    }
    try {
      if (to instanceof List<?> list && from instanceof List<?> all && all.size() == list.size()) {
        Collections.copy((List<Object>) list, all);
      } else if (to instanceof Collection<?> collection && from instanceof Collection<?> all) {
        collection.clear();
        ((Collection<Object>) collection).addAll(all);
      } else if (to instanceof Map<?, ?> map && from instanceof Map<?, ?> all) {
        map.clear();
        ((Map<Object, Object>) map).putAll(all);
      } else if (to.getClass().isArray() && Array.getLength(from) == Array.getLength(to)) {
        System.arraycopy(from, 0, to, 0, Array.getLength(to));
      } else {
        return false;
      }
      return true;
    } catch (UnsupportedOperationException fixedSize) {
      return false;
    }
  }

  /** What a map has under a key, or a list or array at an index; null if there is no such place. */
  static @Nullable Object get(Object container, @Nullable Object step) {
    if (container instanceof Map<?, ?> map) {
      try {
        return map.get(step);
      } catch (ClassCastException | NullPointerException keysOfAnotherKind) {
        return null;
      }
    }
    List<?> list = asList(container);
    return step instanceof Integer index && index < list.size() ? list.get(index) : null;
  }

  /** Replaces what {@link #get} has found. */
  @SuppressWarnings("unchecked") // the part was in this place before
  static void set(Object container, @Nullable Object step, Object part) {
    if (container instanceof Map<?, ?> map) {
      ((Map<@Nullable Object, Object>) map).put(step, part);
    } else if (step instanceof Integer index) {
      ((List<Object>) asList(container)).set(index, part);
    }
  }

  /** A list, or a view of an array of objects; empty for anything else. */
  static List<?> asList(Object container) {
    if (container instanceof Object[] array) {
      return Arrays.asList(array);
    }
    return container instanceof List<?> list ? list : List.of();
  }

  /** These come back from the store as ordinary collections. */
  private static boolean isWrapper(Object part) {
    String name = part.getClass().getName();
    return name.equals("java.util.Arrays$ArrayList")
        || name.startsWith("java.util.Collections$Synchronized");
  }

  private static @Nullable Object orderOf(Object value) {
    if (value instanceof SortedSet<?> set) {
      return set.comparator();
    }
    return value instanceof SortedMap<?, ?> map ? map.comparator() : null;
  }
}
