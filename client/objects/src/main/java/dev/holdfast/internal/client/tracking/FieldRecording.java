package dev.holdfast.internal.client.tracking;

import dev.holdfast.internal.store.commit.ListEdits;
import dev.holdfast.runtime.Enhanced;
import dev.holdfast.store.Value;
import java.util.Collection;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.SortedMap;
import java.util.SortedSet;
import org.jspecify.annotations.Nullable;

/**
 * Notes what the program does with the tracked collections of one {@link FieldBinding}: the edits
 * of each list, and the parts that the transaction uses. Only a replica has recordings. A commit or
 * a reload makes a new binding, so the edits always start from the stored value. Thread-safe.
 */
public final class FieldRecording {
  private static final Set<String> APPENDING =
      Set.of("add", "addAll", "addLast", "offer", "offerLast");

  private static final Set<String> BY_KEY =
      Set.of(
          "get",
          "getOrDefault",
          "containsKey",
          "contains",
          "put",
          "putIfAbsent",
          "add",
          "remove",
          "replace",
          "compute",
          "computeIfAbsent",
          "computeIfPresent",
          "merge");

  private final FieldObserver observer;

  /** The tracker of the field's whole value, or null if that is no tracked collection. */
  private final @Nullable TrackingProxy top;

  private final boolean hasNested;
  private final Map<TrackingProxy, EditLog> logs = new HashMap<>(2);
  private boolean isChanged;
  private boolean knowsBase = true;
  private @Nullable HandedOutParts handedOut;

  FieldRecording(FieldBinding binding, FieldObserver observer) {
    this.observer = observer;
    this.top = TrackingProxy.of(binding.value());
    this.hasNested = top == null || binding.collections().size() > 1;
  }

  /** Returns the recording of a tracked collection's field, or null if there is none. */
  public static @Nullable FieldRecording of(Object collection) {
    TrackingProxy tracker = TrackingProxy.of(collection);
    return tracker == null ? null : tracker.recording();
  }

  public FieldObserver observer() {
    return observer;
  }

  /** Returns the edits of one of the collections. They are none if they are unknown. */
  public synchronized List<ListEdits.Step> editsOf(Object collection) {
    EditLog log = logs.get(TrackingProxy.of(collection));
    return log == null ? List.of() : log.steps();
  }

  /** Notes that the value already differs from the stored value, in unknown ways. */
  public synchronized void loseBase() {
    knowsBase = false;
    logs.clear();
  }

  /** Forgets the edits, which were rolled back. */
  synchronized void undo() {
    logs.clear();
    isChanged = false;
  }

  /** Whether a call that only reads has anything to note. */
  boolean notesReads() {
    CollectionUse use = observer.use();
    return use != null && !use.isWhole();
  }

  void beforeWrite() {
    synchronized (this) {
      if (isChanged) {
        return;
      }
      isChanged = true;
    }
    observer.beforeFirstChange();
  }

  synchronized EditLog logOf(TrackingProxy list) {
    EditLog log = logs.computeIfAbsent(list, unused -> new EditLog());
    if (!knowsBase) {
      log.giveUp();
    }
    return log;
  }

  /** Notes a use of a collection that may see all of it. */
  public void useAll(TrackingProxy collection) {
    CollectionUse use = observer.use();
    if (use != null
        && !use.isWhole()
        && (collection == top ? !observer.isInTree() : !handedOutIn(use).covers(collection))) {
      use.useWhole();
    }
  }

  /** Notes a call on a collection itself, and not on a view of it. */
  void use(TrackingProxy collection, CollectionCall call) {
    CollectionUse use = observer.use();
    if (use != null
        && !use.isWhole()
        && (collection != top || observer.isInTree() || !usePart(use, collection, call))) {
      useAll(collection);
    }
  }

  /** Notes a value that the program has got from a collection. */
  void handOut(TrackingProxy collection, @Nullable Object value) {
    CollectionUse use = hasNested && collection == top ? observer.use() : null;
    if (use != null && !use.isWhole()) {
      handedOutIn(use).add(value);
    }
  }

  private synchronized HandedOutParts handedOutIn(CollectionUse use) {
    if (handedOut == null || !handedOut.belongsTo(use)) {
      handedOut = new HandedOutParts(use);
    }
    return handedOut;
  }

  /** Notes the part that a call uses. Returns false if it may use more. */
  private boolean usePart(CollectionUse use, TrackingProxy collection, CollectionCall call) {
    String name = call.name();
    Object target = call.target();
    if (name.equals("size") || name.equals("isEmpty")) {
      use.useSize();
      return true;
    }
    if (ListChange.isSequence(target)) {
      if (call.index().isPresent() && !name.equals("subList") && !name.equals("listIterator")) {
        use.usePosition(
            call.index().getAsInt(), ((Collection<?>) target).size(), logOf(collection));
        return true;
      }
      if (APPENDING.contains(name)) {
        return true;
      }
    } else if (!(target instanceof Set<?> || target instanceof Map<?, ?>)) {
      return false;
    }
    Object key = BY_KEY.contains(name) && call.arguments().length > 0 ? call.arguments()[0] : null;
    Value stored = key == null || hasOwnEquality(target, key) ? null : observer.storedKey(key);
    // Nobody else can have an object that is not stored yet.
    if (stored != null && !(stored instanceof Value.NewRef)) {
      use.useKey(stored);
    }
    return stored != null;
  }

  /** Whether a sorted collection may find a key that is not equal to this one. */
  private static boolean hasOwnEquality(Object target, Object key) {
    if (target instanceof SortedMap<?, ?> map) {
      return map.comparator() != null || key instanceof Enhanced;
    }
    return target instanceof SortedSet<?> set
        && (set.comparator() != null || key instanceof Enhanced);
  }
}
