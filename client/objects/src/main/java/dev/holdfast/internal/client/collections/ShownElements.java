package dev.holdfast.internal.client.collections;

import dev.holdfast.internal.client.mapping.codec.StandIn;
import java.util.ListIterator;
import org.jspecify.annotations.Nullable;

/** Iterates over a list's entries, and fails for one that cannot be loaded once it is past it. */
@SuppressWarnings({"unchecked", "NullAway"}) // a stand-in shows an E
public record ShownElements<E extends @Nullable Object>(ListIterator<E> entries)
    implements ListIterator<E> {
  @Override
  public boolean hasNext() {
    return entries.hasNext();
  }

  @Override
  public E next() {
    return (E) StandIn.shown(entries.next());
  }

  @Override
  public boolean hasPrevious() {
    return entries.hasPrevious();
  }

  @Override
  public E previous() {
    return (E) StandIn.shown(entries.previous());
  }

  @Override
  public int nextIndex() {
    return entries.nextIndex();
  }

  @Override
  public int previousIndex() {
    return entries.previousIndex();
  }

  @Override
  public void remove() {
    entries.remove();
  }

  @Override
  public void set(E element) {
    entries.set(element);
  }

  @Override
  public void add(E element) {
    entries.add(element);
  }
}
