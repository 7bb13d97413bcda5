package dev.holdfast.internal.client.collections;

import java.util.ListIterator;
import java.util.function.IntConsumer;
import org.jspecify.annotations.Nullable;

/** Tells of each index at which the program asks whether the list goes on. */
record NotingListIterator<E extends @Nullable Object>(ListIterator<E> elements, IntConsumer asked)
    implements ListIterator<E> {
  @Override
  public boolean hasNext() {
    asked.accept(elements.nextIndex());
    return elements.hasNext();
  }

  @Override
  public E next() {
    return elements.next();
  }

  @Override
  public boolean hasPrevious() {
    return elements.hasPrevious();
  }

  @Override
  public E previous() {
    return elements.previous();
  }

  @Override
  public int nextIndex() {
    return elements.nextIndex();
  }

  @Override
  public int previousIndex() {
    return elements.previousIndex();
  }

  @Override
  public void remove() {
    elements.remove();
  }

  @Override
  public void set(E element) {
    elements.set(element);
  }

  @Override
  public void add(E element) {
    elements.add(element);
  }
}
