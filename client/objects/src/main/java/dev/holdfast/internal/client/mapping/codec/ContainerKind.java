package dev.holdfast.internal.client.mapping.codec;

import java.lang.reflect.Modifier;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Collection;
import java.util.Comparator;
import java.util.EnumMap;
import java.util.EnumSet;
import java.util.HashMap;
import java.util.HashSet;
import java.util.Hashtable;
import java.util.LinkedHashMap;
import java.util.LinkedHashSet;
import java.util.LinkedList;
import java.util.List;
import java.util.Map;
import java.util.PriorityQueue;
import java.util.Queue;
import java.util.Set;
import java.util.Stack;
import java.util.TreeMap;
import java.util.TreeSet;
import java.util.Vector;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.ConcurrentLinkedDeque;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.concurrent.ConcurrentSkipListMap;
import java.util.concurrent.ConcurrentSkipListSet;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.CopyOnWriteArraySet;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;

/**
 * The JDK's classes that a stored collection or map can be loaded as. If the stored form names no
 * class, the first that fits is used, so the order of the constants is part of the stored format.
 */
enum ContainerKind {
  ARRAY_LIST(ArrayList.class),
  ARRAY_DEQUE(ArrayDeque.class),
  LINKED_LIST(LinkedList.class),
  VECTOR(Vector.class),
  STACK(Stack.class),
  COPY_ON_WRITE_LIST(CopyOnWriteArrayList.class),
  CONCURRENT_QUEUE(ConcurrentLinkedQueue.class),
  CONCURRENT_DEQUE(ConcurrentLinkedDeque.class),
  PRIORITY_QUEUE(PriorityQueue.class),
  HASH_SET(LinkedHashSet.class),
  TREE_SET(TreeSet.class),
  ENUM_SET(EnumSet.class),
  COPY_ON_WRITE_SET(CopyOnWriteArraySet.class),
  CONCURRENT_SET(ConcurrentHashMap.KeySetView.class),
  SKIP_LIST_SET(ConcurrentSkipListSet.class),
  HASH_MAP(LinkedHashMap.class),
  TREE_MAP(TreeMap.class),
  ENUM_MAP(EnumMap.class),
  CONCURRENT_MAP(ConcurrentHashMap.class),
  SKIP_LIST_MAP(ConcurrentSkipListMap.class),
  HASHTABLE(Hashtable.class);

  /** How the items are stored. */
  enum Shape {
    SEQUENCE,
    SET,
    MAP;

    static Shape of(Class<?> type) {
      if (Map.class.isAssignableFrom(type)) {
        return MAP;
      }
      return Set.class.isAssignableFrom(type) ? SET : SEQUENCE;
    }
  }

  private static final List<ContainerKind> ALL = List.of(values());
  private static final Map<String, ContainerKind> BY_NAME =
      ALL.stream().collect(Collectors.toUnmodifiableMap(ContainerKind::typeName, kind -> kind));

  private static final String FACTORY_MADE = "java.util.ImmutableCollections$";
  private static final String UNMODIFIABLE_VIEW = "java.util.Collections$Unmodifiable";
  private static final List<String> IMMUTABLE =
      List.of(
          FACTORY_MADE,
          "java.util.Collections$Empty",
          "java.util.Collections$Singleton",
          "java.util.Collections$CopiesList",
          "java.util.Collections$UnmodifiableNavigableSet$Empty",
          "java.util.Collections$UnmodifiableNavigableMap$Empty");

  private final Class<?> type;
  private final Shape shape;
  private final boolean sorted;

  ContainerKind(Class<?> type) {
    this.type = type;
    this.shape = Shape.of(type);
    this.sorted = ComparatorCodec.isSorted(type);
  }

  static @Nullable ContainerKind named(String typeName) {
    return BY_NAME.get(typeName);
  }

  /** Returns null for a view, a wrapper, an immutable collection or an unstorable class. */
  static @Nullable ContainerKind of(Class<?> actual) {
    if (actual == HashSet.class) {
      return HASH_SET;
    } else if (actual == HashMap.class) {
      return HASH_MAP;
    }
    return EnumSet.class.isAssignableFrom(actual) ? ENUM_SET : BY_NAME.get(actual.getName());
  }

  /** Returns the first kind of this shape that fits, preferring one that is sorted as asked. */
  static @Nullable ContainerKind usual(Class<?> declared, Shape shape, boolean sorted) {
    ContainerKind other = null;
    for (ContainerKind kind : ALL) {
      if (kind.shape == shape && kind.fits(declared)) {
        if (kind.sorted == sorted) {
          return kind;
        }
        other = other == null ? kind : other;
      }
    }
    return other;
  }

  /** Whether a type is one of these classes, or a collection or map type above one of them. */
  static boolean isDeclarable(Class<?> declared) {
    return (Iterable.class.isAssignableFrom(declared) || Map.class.isAssignableFrom(declared))
        && ALL.stream().anyMatch(kind -> kind.fits(declared));
  }

  /** Whether a class is one of these, or a view or wrapper of the JDK that has only its content. */
  static boolean isStorable(Class<?> actual) {
    if (!Collection.class.isAssignableFrom(actual) && !Map.class.isAssignableFrom(actual)) {
      return false;
    }
    return of(actual) != null
        || (actual.getName().startsWith("java.util.")
            && !Modifier.isPublic(actual.getModifiers())
            && !Queue.class.isAssignableFrom(actual));
  }

  static boolean mayChange(Class<?> actual) {
    for (String prefix : IMMUTABLE) {
      if (actual.getName().startsWith(prefix)) {
        return false;
      }
    }
    return true;
  }

  static boolean refusesChanges(Class<?> actual) {
    return !mayChange(actual) || actual.getName().startsWith(UNMODIFIABLE_VIEW);
  }

  /** Whether a loaded copy, or the same container in another JVM, may iterate in another order. */
  static boolean hasArbitraryOrder(Class<?> actual) {
    return actual == ConcurrentHashMap.class
        || actual == ConcurrentHashMap.KeySetView.class
        || actual == Hashtable.class
        || (actual.getName().startsWith(FACTORY_MADE) && Shape.of(actual) != Shape.SEQUENCE);
  }

  String typeName() {
    return type.getName();
  }

  Shape shape() {
    return shape;
  }

  boolean isSorted() {
    return sorted;
  }

  boolean isOfEnums() {
    return this == ENUM_SET || this == ENUM_MAP;
  }

  boolean fits(Class<?> declared) {
    return declared.isAssignableFrom(type);
  }

  /** Creates an empty container. An enum set or map needs {@code keys}, the class of its keys. */
  @SuppressWarnings("JdkObsolete") // programs get back the class that they stored
  Object create(@Nullable Comparator<Object> order, Class<?> keys, int size) {
    return switch (this) {
      case ARRAY_LIST -> new ArrayList<>(size);
      case ARRAY_DEQUE -> new ArrayDeque<>(size);
      case LINKED_LIST -> new LinkedList<>();
      case VECTOR -> new Vector<>();
      case STACK -> new Stack<>();
      case COPY_ON_WRITE_LIST -> new CopyOnWriteArrayList<>();
      case CONCURRENT_QUEUE -> new ConcurrentLinkedQueue<>();
      case CONCURRENT_DEQUE -> new ConcurrentLinkedDeque<>();
      case PRIORITY_QUEUE -> new PriorityQueue<>(order);
      case HASH_SET -> new LinkedHashSet<>();
      case TREE_SET -> new TreeSet<>(order);
      case COPY_ON_WRITE_SET -> new CopyOnWriteArraySet<>();
      case CONCURRENT_SET -> ConcurrentHashMap.newKeySet();
      case SKIP_LIST_SET -> new ConcurrentSkipListSet<>(order);
      case HASH_MAP -> new LinkedHashMap<>();
      case TREE_MAP -> new TreeMap<>(order);
      case CONCURRENT_MAP -> new ConcurrentHashMap<>();
      case SKIP_LIST_MAP -> new ConcurrentSkipListMap<>(order);
      case HASHTABLE -> new Hashtable<>();
      case ENUM_SET, ENUM_MAP -> ofEnums(keys);
    };
  }

  @SuppressWarnings("unchecked") // the caller has checked that the class is an enum
  private <E extends Enum<E>> Object ofEnums(Class<?> keys) {
    Class<E> constants = (Class<E>) keys;
    return this == ENUM_SET ? EnumSet.noneOf(constants) : new EnumMap<E, Object>(constants);
  }
}
