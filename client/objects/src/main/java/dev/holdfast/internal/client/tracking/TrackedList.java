package dev.holdfast.internal.client.tracking;

import java.util.Collection;
import java.util.Comparator;
import java.util.Iterator;
import java.util.List;
import java.util.ListIterator;
import java.util.RandomAccess;
import java.util.Spliterator;
import java.util.function.Consumer;
import java.util.function.Function;
import java.util.function.Predicate;
import java.util.function.UnaryOperator;
import org.jspecify.annotations.Nullable;

/**
 * A tracked {@code ArrayList}, without the reflection of a proxy. A default method that a later JDK
 * adds to {@code List} can only work through the methods here, so it is tracked too.
 */
final class TrackedList<E extends @Nullable Object>
    implements List<E>, RandomAccess, TrackingProxy.Replaced {
  private static final long serialVersionUID = 1;

  private final transient List<E> target;
  private final transient TrackingProxy tracker;

  /** On a replica, the calls that are recorded one by one go through this proxy. */
  private transient @Nullable List<E> proxy;

  TrackedList(List<E> target, TrackingProxy tracker) {
    this.target = target;
    this.tracker = tracker;
  }

  TrackingProxy tracker() {
    return tracker;
  }

  @Override
  public int size() {
    return readPart().size();
  }

  @Override
  public boolean isEmpty() {
    return readPart().isEmpty();
  }

  @Override
  public E get(int index) {
    return readPart().get(index);
  }

  @Override
  public Object[] toArray() {
    return read().toArray();
  }

  @Override
  public <T> T[] toArray(T[] array) {
    return read().toArray(array);
  }

  @Override
  public Spliterator<E> spliterator() {
    return read().spliterator();
  }

  @Override
  public boolean contains(@Nullable Object element) {
    return call(readPart(), list -> list.contains(element));
  }

  @Override
  public boolean containsAll(Collection<?> elements) {
    return call(read(), list -> list.containsAll(elements));
  }

  @Override
  public int indexOf(@Nullable Object element) {
    return call(read(), list -> list.indexOf(element));
  }

  @Override
  public int lastIndexOf(@Nullable Object element) {
    return call(read(), list -> list.lastIndexOf(element));
  }

  @Override
  public void forEach(Consumer<? super E> action) {
    run(read(), list -> list.forEach(action));
  }

  @Override
  public boolean equals(@Nullable Object other) {
    return call(read(), list -> other == this || list.equals(other));
  }

  @Override
  public int hashCode() {
    return call(read(), List::hashCode);
  }

  @Override
  public String toString() {
    return call(read(), List::toString);
  }

  @Override
  public Iterator<E> iterator() {
    return new Elements(read().listIterator());
  }

  @Override
  public ListIterator<E> listIterator() {
    return listIterator(0);
  }

  @Override
  public ListIterator<E> listIterator(int index) {
    List<E> list = read();
    return tracker.recording() != null
        ? proxy().listIterator(index)
        : tracker.view(list.listIterator(index), ListIterator.class);
  }

  @Override
  public List<E> subList(int from, int to) {
    List<E> list = read();
    return tracker.recording() != null
        ? proxy().subList(from, to)
        : tracker.view(list.subList(from, to), List.class);
  }

  @Override
  public Object writeReplace() {
    return read();
  }

  @Override
  public boolean add(E element) {
    return write().add(element);
  }

  @Override
  public void add(int index, E element) {
    write().add(index, element);
  }

  @Override
  public E set(int index, E element) {
    return write().set(index, element);
  }

  @Override
  public E remove(int index) {
    return write().remove(index);
  }

  @Override
  public void clear() {
    write().clear();
  }

  @Override
  public boolean remove(@Nullable Object element) {
    return call(write(), list -> list.remove(element));
  }

  @Override
  public boolean addAll(Collection<? extends E> elements) {
    return call(write(), list -> list.addAll(elements));
  }

  @Override
  public boolean addAll(int index, Collection<? extends E> elements) {
    return call(write(), list -> list.addAll(index, elements));
  }

  @Override
  public boolean removeAll(Collection<?> elements) {
    return call(write(), list -> list.removeAll(elements));
  }

  @Override
  public boolean retainAll(Collection<?> elements) {
    return call(write(), list -> list.retainAll(elements));
  }

  @Override
  public boolean removeIf(Predicate<? super E> filter) {
    return call(write(), list -> list.removeIf(filter));
  }

  @Override
  public void replaceAll(UnaryOperator<E> operator) {
    run(write(), list -> list.replaceAll(operator));
  }

  @Override
  public void sort(@Nullable Comparator<? super E> order) {
    run(write(), list -> list.sort(order));
  }

  private List<E> read() {
    tracker.beforeRead();
    return target;
  }

  /** Prepares a read that may need only a part of the list. */
  private List<E> readPart() {
    tracker.springTrap(0);
    FieldRecording recording = tracker.recording();
    return recording != null && recording.notesReads() ? proxy() : target;
  }

  private List<E> write() {
    tracker.prepareWrite();
    return tracker.recording() != null ? proxy() : target;
  }

  private List<E> proxy() {
    List<E> made = proxy;
    if (made == null) {
      made = tracker.listProxy();
      proxy = made;
    }
    return made;
  }

  /** Calls a method that may run the program's own code. */
  private <T> T call(List<E> list, Function<List<E>, T> method) {
    FieldBinding entered = tracker.enterCall();
    try {
      return method.apply(list);
    } finally {
      TrackingProxy.leaveCall(entered);
    }
  }

  private void run(List<E> list, Consumer<List<E>> method) {
    FieldBinding entered = tracker.enterCall();
    try {
      method.accept(list);
    } finally {
      TrackingProxy.leaveCall(entered);
    }
  }

  private final class Elements implements Iterator<E> {
    private final ListIterator<E> elements;

    Elements(ListIterator<E> elements) {
      this.elements = elements;
    }

    @Override
    public boolean hasNext() {
      tracker.beforeRead();
      return elements.hasNext();
    }

    @Override
    public E next() {
      tracker.beforeRead();
      return elements.next();
    }

    @Override
    public void remove() {
      tracker.beforeWrite();
      FieldRecording recording = tracker.recording();
      int index = elements.previousIndex();
      // An iterator that has no element to remove must fail in its own way.
      E element =
          recording != null && index >= 0 && index < target.size() ? target.get(index) : null;
      elements.remove();
      if (recording != null) {
        recording.logOf(tracker).removed(index, element);
      }
    }
  }
}
