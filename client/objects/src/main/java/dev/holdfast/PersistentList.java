package dev.holdfast;

import dev.holdfast.internal.client.collections.CollectionNode;
import dev.holdfast.internal.client.collections.ListRange;
import dev.holdfast.internal.client.collections.ShownElements;
import dev.holdfast.internal.client.mapping.codec.StandIn;
import java.util.AbstractList;
import java.util.Collection;
import java.util.Comparator;
import java.util.Iterator;
import java.util.List;
import java.util.ListIterator;
import org.jspecify.annotations.Nullable;

/**
 * A list that is stored as a tree of objects, so that getting, adding or removing at any index
 * reads and writes O(log n) objects. It permits null. It belongs to one thread at a time.
 */
@Persistent("holdfast.List")
public final class PersistentList<E extends @Nullable Object> extends AbstractList<E> {
  private final CollectionNode root;

  public PersistentList() {
    this(CollectionNode.CAPACITY);
  }

  public PersistentList(Collection<? extends E> elements) {
    this();
    elements.forEach(this::add);
  }

  PersistentList(int nodeCapacity) {
    this.root = new CollectionNode(this, nodeCapacity);
  }

  @Override
  public int size() {
    return all().usedSize();
  }

  @Override
  @SuppressWarnings({"unchecked", "NullAway"}) // a stand-in shows an E
  public E get(int index) {
    return (E) StandIn.shown(all().get(index));
  }

  // The inherited searches would fail at an element that this version of the program cannot load.

  @Override
  public boolean contains(@Nullable Object element) {
    return all().contains(element);
  }

  @Override
  public int indexOf(@Nullable Object element) {
    return all().indexOf(element);
  }

  @Override
  public int lastIndexOf(@Nullable Object element) {
    return all().lastIndexOf(element);
  }

  @Override
  public boolean remove(@Nullable Object element) {
    return all().remove(element);
  }

  @Override
  public E set(int index, E element) {
    return all().set(index, element);
  }

  @Override
  public boolean add(E element) {
    return all().add(element);
  }

  @Override
  public void add(int index, E element) {
    all().add(index, element);
  }

  @Override
  public boolean addAll(Collection<? extends E> elements) {
    return all().addAll(elements);
  }

  @Override
  public boolean addAll(int index, Collection<? extends E> elements) {
    return all().addAll(index, elements);
  }

  @Override
  public E remove(int index) {
    return all().remove(index);
  }

  @Override
  public void clear() {
    all().clearTree();
  }

  @Override
  public Iterator<E> iterator() {
    return listIterator(0);
  }

  @Override
  public ListIterator<E> listIterator(int index) {
    return new ShownElements<>(all().listIterator(index));
  }

  @Override
  public List<E> subList(int from, int to) {
    return all().subList(from, to);
  }

  @Override
  public void sort(@Nullable Comparator<? super E> order) {
    all().sort(order);
  }

  private ListRange<E> all() {
    return new ListRange<>(root);
  }
}
