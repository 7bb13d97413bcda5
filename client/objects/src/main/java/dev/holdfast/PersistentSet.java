package dev.holdfast;

import dev.holdfast.internal.client.collections.CollectionNode;
import dev.holdfast.internal.client.collections.SetElements;
import java.util.AbstractSet;
import java.util.Collection;
import java.util.Iterator;
import org.jspecify.annotations.Nullable;

/**
 * A set that is stored as a tree of objects, so that an operation reads and writes O(log n)
 * objects. It belongs to one thread at a time, and its order is not specified.
 *
 * <p>It permits null, the JDK's value types, enums, persistent objects, and records and collections
 * of these. {@link #add} throws a {@link MappingException} for anything else, and for a record or
 * persistent object with an {@code equals} of its own, since that might not be found again.
 */
@Persistent("holdfast.Set")
public final class PersistentSet<E extends @Nullable Object> extends AbstractSet<E> {
  private final CollectionNode root;

  public PersistentSet() {
    this(CollectionNode.CAPACITY);
  }

  public PersistentSet(Collection<? extends E> elements) {
    this();
    addAll(elements);
  }

  PersistentSet(int nodeCapacity) {
    this.root = new CollectionNode(this, nodeCapacity);
  }

  @Override
  public int size() {
    return all().size();
  }

  @Override
  public boolean contains(@Nullable Object element) {
    return root.byKey(() -> all().contains(element));
  }

  @Override
  public boolean add(E element) {
    return root.byKey(() -> all().add(element));
  }

  @Override
  public boolean remove(@Nullable Object element) {
    return all().remove(element);
  }

  @Override
  public void clear() {
    all().clear();
  }

  @Override
  public Iterator<E> iterator() {
    return all().iterator();
  }

  private SetElements<E> all() {
    return new SetElements<>(root);
  }
}
