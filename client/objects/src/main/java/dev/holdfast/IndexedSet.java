package dev.holdfast;

import dev.holdfast.internal.client.sets.SetContent;
import dev.holdfast.internal.store.query.IndexDefinition;
import java.util.AbstractSet;
import java.util.Collection;
import java.util.Collections;
import java.util.Iterator;
import java.util.Map;
import java.util.Objects;
import java.util.Spliterator;
import org.jspecify.annotations.Nullable;

/**
 * A set of persistent objects that finds its members by their fields. The store keeps the
 * {@linkplain Indexed indexes} up, whoever assigns a field. It belongs to one thread at a time.
 *
 * <p>Members are told apart by identity, never by their {@code equals}, and null is none. Adding
 * and removing conflict with nothing, so the booleans that they return hold only for the
 * transaction's snapshot. A write that asks anything else conflicts if the answer has changed.
 *
 * <p>An iterator never fails because the set changes. It skips what the transaction has removed
 * meanwhile, and may miss what it has added.
 */
@Persistent(IndexDefinition.SET_TYPE)
public final class IndexedSet<E> extends AbstractSet<E> {
  /** Null in a loaded set until its first use. A commit finds it by this name. */
  private transient @Nullable SetContent content;

  /** Makes an empty set with the indexes of a class and its subclasses. */
  public IndexedSet(Class<E> type) {
    this.content = new SetContent(this, Objects.requireNonNull(type));
  }

  /**
   * For tools such as JSON-B. The class comes from the field that the set is stored in, or else
   * from its members.
   */
  public IndexedSet() {
    this.content = new SetContent(this, null);
  }

  /**
   * Returns a query on the members, such as {@code where("due < ?1 order by due", now)}.
   *
   * @param parameters the values of {@code ?1}, {@code ?2} and so on
   * @throws HoldfastException if the text is no query, or names a field that the class lacks
   */
  public SetQuery<E> where(String query, @Nullable Object @Nullable ... parameters) {
    return new SetQuery<>(content().ask(query, parameters));
  }

  /**
   * Returns the present state of the indexes by name, whoever made them. A set that is not stored
   * has none.
   */
  public Map<String, IndexStatus> indexes() {
    return content().indexes();
  }

  @Override
  public int size() {
    return (int) Math.min(content().size(), Integer.MAX_VALUE);
  }

  @Override
  public boolean isEmpty() {
    return where("").first().isEmpty();
  }

  @Override
  public boolean contains(@Nullable Object object) {
    return content().contains(object);
  }

  @Override
  public boolean add(E member) {
    return content().add(Collections.singletonList(member));
  }

  @Override
  public boolean addAll(Collection<? extends E> members) {
    return content().add(members);
  }

  @Override
  public boolean remove(@Nullable Object object) {
    return content().remove(Collections.singletonList(object));
  }

  @Override
  public boolean removeAll(Collection<?> objects) {
    return content().remove(objects);
  }

  /** Removes the members that the transaction sees. Those that others add meanwhile stay. */
  @Override
  public void clear() {
    content().clear();
  }

  @Override
  public Iterator<E> iterator() {
    return content().iterator();
  }

  @Override
  public Spliterator<E> spliterator() {
    return SetQuery.spliteratorOf(iterator());
  }

  private SetContent content() {
    if (content == null) {
      content = new SetContent(this, null);
    }
    return content;
  }
}
