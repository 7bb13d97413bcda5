package dev.holdfast.internal.client.lending;

import dev.holdfast.internal.client.mapping.type.Reflection;
import java.lang.reflect.Array;
import java.lang.reflect.Field;
import java.lang.reflect.Modifier;
import java.util.BitSet;
import java.util.Calendar;
import java.util.Collection;
import java.util.Collections;
import java.util.Date;
import java.util.EnumSet;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.SortedMap;
import java.util.SortedSet;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.concurrent.atomic.AtomicLong;
import org.jspecify.annotations.Nullable;

/** Copies content into a value that the program still has. Neither value may be tracked. */
final class InPlaceCopy {
  private InPlaceCopy() {}

  /** Whether a part is a non-empty array, or a JDK collection or map that can be changed. */
  static boolean isContainer(Object part) {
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

  /** Copies a container's content. Returns false if the two are not containers of one kind. */
  @SuppressWarnings("unchecked") // both belong to one place, so their elements have one type
  static boolean container(Object from, Object to) {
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

  /** Copies a converted value as far as possible. The caller must check the result. */
  @SuppressWarnings({"JavaUtilDate", "JdkObsolete"}) // programs store them
  static void converted(Object from, Object to) {
    if (from.getClass() != to.getClass()) {
      return;
    }
    if (to instanceof Date date) {
      date.setTime(((Date) from).getTime());
      if (to.getClass().getName().equals("java.sql.Timestamp")) {
        copyNanos(from, to);
      }
    } else if (to instanceof Calendar calendar) {
      calendar.setTimeZone(((Calendar) from).getTimeZone());
      calendar.setTimeInMillis(((Calendar) from).getTimeInMillis());
    } else if (to instanceof BitSet bits) {
      bits.clear();
      bits.or((BitSet) from);
    } else if (to instanceof StringBuilder text) {
      text.replace(0, text.length(), from.toString());
    } else if (to instanceof StringBuffer text) {
      text.replace(0, text.length(), from.toString());
    } else if (to instanceof AtomicInteger number) {
      number.set(((AtomicInteger) from).get());
    } else if (to instanceof AtomicLong number) {
      number.set(((AtomicLong) from).get());
    } else if (to instanceof AtomicBoolean truth) {
      truth.set(((AtomicBoolean) from).get());
    } else {
      copyFields(from, to);
    }
  }

  /** Uses reflection, since a runtime need not have the module java.sql. */
  private static void copyNanos(Object from, Object to) {
    try {
      Object nanos = from.getClass().getMethod("getNanos").invoke(from);
      to.getClass().getMethod("setNanos", int.class).invoke(to, nanos);
    } catch (ReflectiveOperationException e) {
      throw new IllegalStateException("every Timestamp has setNanos", e);
    }
  }

  /** Copies all fields or none, since a half-copied value may be invalid. */
  private static void copyFields(Object from, Object to) {
    Class<?> type = to.getClass();
    List<Field> fields = Reflection.instanceFields(type);
    if (type.isRecord() || type.isHidden() || !fields.stream().allMatch(Field::trySetAccessible)) {
      return;
    }
    try {
      for (Field field : fields) {
        field.set(to, field.get(from));
      }
    } catch (IllegalAccessException e) {
      throw new IllegalStateException("the fields of " + type.getName() + " were opened", e);
    }
  }

  /** Whether a part is a JDK wrapper that comes back from the store as an ordinary collection. */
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
