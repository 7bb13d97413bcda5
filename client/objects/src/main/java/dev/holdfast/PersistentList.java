package dev.holdfast;

import dev.holdfast.internal.client.collections.CollectionNode;
import dev.holdfast.internal.client.collections.ListRange;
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
  public E get(int index) {
    return all().get(index);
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
    return all().iterator();
  }

  @Override
  public ListIterator<E> listIterator(int index) {
    return all().listIterator(index);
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
