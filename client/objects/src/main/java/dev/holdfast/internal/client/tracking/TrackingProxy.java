package dev.holdfast.internal.client.tracking;

import dev.holdfast.HoldfastException;
import dev.holdfast.runtime.Enhanced;
import java.io.Serializable;
import java.lang.reflect.InvocationHandler;
import java.lang.reflect.InvocationTargetException;
import java.lang.reflect.Method;
import java.lang.reflect.Proxy;
import java.util.ArrayList;
import java.util.Collection;
import java.util.Deque;
import java.util.Iterator;
import java.util.List;
import java.util.ListIterator;
import java.util.Map;
import java.util.NavigableMap;
import java.util.NavigableSet;
import java.util.Objects;
import java.util.Queue;
import java.util.RandomAccess;
import java.util.Set;
import java.util.SortedMap;
import java.util.SortedSet;
import org.jspecify.annotations.Nullable;

/**
 * Wraps a JDK collection, or a view of one, and springs the owner's trap before each call. A
 * dynamic proxy misses no method, even of a later JDK: a method that is not known to read counts as
 * a write. An {@code ArrayList}, the commonest, gets a {@link TrackedList} instead of a proxy.
 */
public final class TrackingProxy implements InvocationHandler {
  /** The interfaces that a proxy can have, the most specific first. */
  private static final List<Class<?>> INTERFACES =
      List.of(
          NavigableSet.class,
          SortedSet.class,
          Set.class,
          List.class,
          Deque.class,
          Queue.class,
          Collection.class,
          NavigableMap.class,
          SortedMap.class,
          Map.class,
          ListIterator.class,
          Iterator.class);

  private static final Set<String> READS =
      Set.of(
          """
          size isEmpty contains containsAll containsKey containsValue get getOrDefault getFirst getLast
          indexOf lastIndexOf toArray stream parallelStream spliterator forEach forEachRemaining equals
          hashCode toString hasNext next hasPrevious previous nextIndex previousIndex peek peekFirst
          peekLast element comparator first last lower floor ceiling higher firstKey lastKey lowerKey
          floorKey ceilingKey higherKey firstEntry lastEntry lowerEntry floorEntry ceilingEntry
          higherEntry iterator listIterator descendingIterator subList keySet values entrySet
          navigableKeySet descendingKeySet descendingSet descendingMap headSet tailSet subSet headMap
          tailMap subMap reversed sequencedKeySet sequencedValues writeReplace
          """
              .split("\\s+"));

  /** Makes Java serialization write the real collection instead of the tracked collection. */
  public interface Replaced extends Serializable {
    Object writeReplace();
  }

  private static final Object[] NO_ARGUMENTS = {};

  private final Object target;

  /** For a view, the tracker of the viewed collection. Otherwise this tracker itself. */
  private final TrackingProxy root;

  private @Nullable FieldBinding binding;
  private boolean readOnly;
  private boolean hasUnboundWrite;

  /** For a view of a recorded list, its place in that list. Null if that is unknown. */
  private @Nullable ViewPosition position;

  private TrackingProxy(Object target, @Nullable TrackingProxy root) {
    this.target = target;
    this.root = root == null ? this : root;
  }

  /** Wraps a collection as the declared type. Returns it unwrapped if that type allows no proxy. */
  public static Object track(Object collection, Class<?> declared) {
    return collection.getClass() == ArrayList.class && declared.isAssignableFrom(List.class)
        ? new TrackedList<>((ArrayList<?>) collection, new TrackingProxy(collection, null))
        : wrap(collection, declared, null);
  }

  /** Whether a value is a {@link TrackedList}, or anybody's proxy for a collection or map. */
  public static boolean mayBeTracked(Object value) {
    return value instanceof TrackedList
        || (value instanceof Proxy && (value instanceof Collection || value instanceof Map));
  }

  /** Like {@link #track}, but the result refuses changes, since nothing would store them. */
  public static Object readOnly(Object collection, Class<?> declared) {
    Object tracked = track(collection, declared);
    TrackingProxy tracker = of(tracked);
    if (tracker != null) {
      tracker.readOnly = true;
    }
    return tracked;
  }

  /** Returns the tracker of a tracked collection, or null for a view or any other value. */
  public static @Nullable TrackingProxy of(Object value) {
    TrackingProxy tracker = handlerOf(value);
    return tracker != null && tracker.root == tracker ? tracker : null;
  }

  /** Returns the real collection behind a tracked collection or view, or else the value itself. */
  public static Object untracked(Object value) {
    TrackingProxy tracker = handlerOf(value);
    return tracker == null ? value : tracker.target;
  }

  /** Notes that the program gets an element that was taken from the real collection. */
  public static void handOut(Object collection, @Nullable Object element) {
    TrackingProxy tracker = handlerOf(collection);
    FieldRecording recording = tracker == null ? null : tracker.recording();
    if (tracker != null && recording != null) {
      recording.handOut(tracker, element);
    }
  }

  /** If the collection belongs to a field, marks that binding as shared and returns true. */
  public boolean shareIfBound() {
    if (binding == null || !binding.isBound()) {
      return false;
    }
    binding.share();
    return true;
  }

  /** Whether the collection belongs to a field. */
  public boolean isBound() {
    return binding != null && binding.isBound();
  }

  /** Returns the object whose field has a tracked collection or view, or null. */
  public static @Nullable Object ownerOf(Object value) {
    TrackingProxy tracker = handlerOf(value);
    FieldBinding field = tracker == null ? null : tracker.root.binding;
    return field != null && field.isBound() ? field.owner() : null;
  }

  void bind(FieldBinding field) {
    binding = field;
  }

  @Override
  public @Nullable Object invoke(
      Object proxy, Method method, @Nullable Object @Nullable [] arguments) throws Throwable {
    String name = method.getName();
    boolean writes = !READS.contains(name);
    if (writes) {
      root.prepareWrite();
    } else {
      root.springTrap(0);
    }
    FieldRecording recording = root.recording();
    CollectionCall call =
        recording == null && position == null
            ? null
            : new CollectionCall(target, method, arguments == null ? NO_ARGUMENTS : arguments);
    if (recording != null && call != null && root == this) {
      recording.use(this, call);
    } else if (recording != null) {
      recording.useAll(root);
    }
    if (name.equals("equals") && arguments != null && arguments[0] == proxy) {
      return true;
    }
    if (name.equals("writeReplace")) {
      return target;
    }
    if (name.equals("entrySet")) {
      return entriesOf((Map<?, ?>) target);
    }
    FieldBinding entered = root.enterCall();
    try {
      return call == null
          ? wrapIfView(method.invoke(target, arguments), method)
          : runRecorded(call, writes);
    } catch (InvocationTargetException e) {
      throw Objects.requireNonNull(e.getCause());
    } finally {
      leaveCall(entered);
    }
  }

  private @Nullable Object runRecorded(CollectionCall call, boolean writes)
      throws ReflectiveOperationException {
    FieldRecording recording = root.recording();
    boolean isSequence = ListChange.isSequence(root.target);
    ViewPosition here = root == this ? new ViewPosition(0, 0) : position;
    Object result;
    try {
      result =
          recording != null && writes && isSequence && !recording.observer().isInTree()
              ? new ListChange(call, (Collection<?>) root.target, recording.logOf(root)).run(here)
              : call.run();
    } catch (InvocationTargetException e) {
      // An iterator may have moved on before it failed.
      position = target instanceof Iterator<?> ? null : position;
      throw e;
    }
    if (position != null
        && target instanceof Iterator<?>
        && !position.follow(call.name(), call.arguments(), result)) {
      position = null;
    }
    Object wrapped = wrapIfView(result, call.method());
    if (wrapped == result && recording != null) {
      recording.handOut(this, result);
    } else if (wrapped != result && wrapped != null && isSequence && here != null) {
      Objects.requireNonNull(handlerOf(wrapped)).position =
          ViewPosition.ofView(here.offset(), call.name(), call.arguments());
    }
    return wrapped;
  }

  private @Nullable Object wrapIfView(@Nullable Object result, Method method) {
    return result != null && isView(method.getReturnType())
        ? wrap(result, method.getReturnType(), root)
        : result;
  }

  /** Begins a call that may run the program's own code. Pass the result to {@link #leaveCall}. */
  @Nullable FieldBinding enterCall() {
    if (binding != null) {
      binding.calls++;
    }
    return binding;
  }

  static void leaveCall(@Nullable FieldBinding entered) {
    if (entered != null) {
      entered.calls--;
    }
  }

  /** Wraps a view of the collection, such as a sublist or an iterator. */
  @SuppressWarnings("unchecked") // the proxy has that interface
  <T> T view(T view, Class<?> declared) {
    return (T) wrap(view, declared, root);
  }

  @Nullable FieldBinding binding() {
    return binding;
  }

  @Nullable FieldRecording recording() {
    return binding == null ? null : binding.recording();
  }

  /** Returns a proxy whose calls go through {@link #invoke}, and so are recorded one by one. */
  @SuppressWarnings("unchecked") // the proxy has that interface
  <E extends @Nullable Object> List<E> listProxy() {
    return (List<E>)
        Proxy.newProxyInstance(
            TrackingProxy.class.getClassLoader(), new Class<?>[] {List.class}, this);
  }

  /** Whether the collection was changed before a field had it. Asking resets the answer. */
  boolean takeUnboundWrite() {
    boolean had = hasUnboundWrite;
    hasUnboundWrite = false;
    return had;
  }

  /** Prepares a read that may see the whole collection. */
  void beforeRead() {
    springTrap(0);
    useAll();
  }

  /** Prepares a change that may see the whole collection. */
  void beforeWrite() {
    prepareWrite();
    useAll();
  }

  void springTrap(long writeBit) {
    if (binding != null) {
      binding.spring(writeBit);
    }
  }

  private void useAll() {
    FieldRecording recording = recording();
    if (recording != null) {
      recording.useAll(this);
    }
  }

  void prepareWrite() {
    if (readOnly) {
      throw new HoldfastException(
          "this collection is stored in a root itself; set the root to a changed copy");
    }
    springTrap(Enhanced.WRITE);
    if (binding != null && binding.isOutdated()) {
      throw new HoldfastException(
          "this nested collection is no longer a part of its "
              + binding.ownerName()
              + ", which was rolled back or changed by someone else; get it from its owner again");
    }
    hasUnboundWrite |= binding == null;
    FieldRecording recording = recording();
    if (recording != null) {
      recording.beforeWrite();
    }
  }

  private <K, V> Set<Map.Entry<K, V>> entriesOf(Map<K, V> map) {
    return new TrackedEntries<>(map.entrySet(), root);
  }

  private static boolean isView(Class<?> returned) {
    return returned.isInterface()
        && (Collection.class.isAssignableFrom(returned)
            || Iterator.class.isAssignableFrom(returned)
            || Map.class.isAssignableFrom(returned));
  }

  private static Object wrap(Object target, Class<?> declared, @Nullable TrackingProxy root) {
    if (target instanceof Collection<?> || target instanceof Map<?, ?> || root != null) {
      Class<?> type = declared.isInterface() && isView(declared) ? declared : null;
      for (Class<?> candidate : INTERFACES) {
        if (candidate.isInstance(target) && declared.isAssignableFrom(candidate)) {
          type = candidate;
          break;
        }
      }
      if (type != null) {
        Class<?>[] interfaces =
            target instanceof RandomAccess
                ? new Class<?>[] {type, Replaced.class, RandomAccess.class}
                : new Class<?>[] {type, Replaced.class};
        return Proxy.newProxyInstance(
            TrackingProxy.class.getClassLoader(), interfaces, new TrackingProxy(target, root));
      }
    }
    return target;
  }

  private static @Nullable TrackingProxy handlerOf(Object value) {
    if (value instanceof TrackedList<?> list) {
      return list.tracker();
    }
    return value instanceof Proxy
            && Proxy.getInvocationHandler(value) instanceof TrackingProxy tracker
        ? tracker
        : null;
  }
}
