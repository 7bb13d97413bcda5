package dev.holdfast.internal.client.sets;

import dev.holdfast.HoldfastException;
import dev.holdfast.IndexStatus;
import dev.holdfast.IndexedSet;
import dev.holdfast.internal.client.instances.ObjectSpace;
import dev.holdfast.internal.client.instances.ObjectState;
import dev.holdfast.internal.client.mapping.type.Reflection;
import dev.holdfast.internal.client.session.DeclaredIndexes;
import dev.holdfast.runtime.Enhanced;
import dev.holdfast.store.Value;
import java.lang.reflect.Field;
import java.util.ArrayList;
import java.util.Collection;
import java.util.Collections;
import java.util.HashMap;
import java.util.Iterator;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.TreeMap;
import java.util.function.BiPredicate;
import java.util.function.Consumer;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/**
 * What an {@link IndexedSet} holds: its members until it is stored, and from then on the way to
 * them. It belongs to one thread at a time.
 */
public final class SetContent {
  /** A method of the set that gave it away would be part of the public API. */
  private static final Field CONTENT =
      Reflection.open(Reflection.field(IndexedSet.class, "content"), IndexedSet.class);

  private static final int MOST_AT_ONCE = 1_024;

  private final Object set;
  private final MemberType type;
  private @Nullable MemberSource source;

  public SetContent(IndexedSet<?> set, @Nullable Class<?> memberClass) {
    this.set = set;
    this.type = new MemberType(memberClass);
  }

  public static boolean isSet(Object object) {
    return object instanceof IndexedSet;
  }

  /** Returns the content of a set that is not stored. */
  public static SetContent of(Object set) {
    return (SetContent) Objects.requireNonNull(Reflection.read(CONTENT, set));
  }

  public Question ask(String text, @Nullable Object @Nullable [] positional) {
    MemberSource members = source();
    Set<String> parameters = members.use(() -> members.memberClass().query(text).parameters());
    // Java passes a lone null in place of the array.
    @Nullable Object[] given = positional == null ? new Object[1] : positional;
    Map<String, @Nullable Object> values = new HashMap<>(4);
    for (int i = 0; i < given.length; i++) {
      String name = Integer.toString(i + 1);
      Question.requireParameter(parameters, name);
      values.put(name, given[i]);
    }
    return new Question(this, text, parameters, values);
  }

  public Map<String, IndexStatus> indexes() {
    Map<String, IndexStatus> byName = new TreeMap<>();
    if (source() instanceof StoredMembers members) {
      members
          .use(members::status)
          .indexes()
          .forEach(
              (name, index) ->
                  byName.put(
                      name,
                      new IndexStatus(
                          IndexStatus.State.valueOf(index.state().name()), index.error())));
    }
    return Collections.unmodifiableMap(byName);
  }

  public long size() {
    MemberSource members = source();
    return members.use(members::size);
  }

  public boolean contains(@Nullable Object object) {
    MemberSource members = source();
    return object instanceof Enhanced candidate && members.use(() -> members.contains(candidate));
  }

  public boolean add(Collection<?> objects) {
    return inBatches(objects, MemberType::persistent, MemberSource::add);
  }

  public boolean remove(Collection<?> objects) {
    return inBatches(
        objects, it -> it instanceof Enhanced object ? object : null, MemberSource::remove);
  }

  public void clear() {
    change(MemberSource::clear);
  }

  public <E> Iterator<E> iterator() {
    return new MatchIterator<>(new Question(this, "", Set.of(), Map.of()), Long.MAX_VALUE, null);
  }

  /** The fields that a commit gives this new set. */
  public Map<String, Value> fieldsIn(ObjectSpace space) {
    DeclaredIndexes none = DeclaredIndexes.in(Map.of());
    if (!type.isDeclared()) {
      type.declare(ObjectState.require(set), none);
    }
    return type.declaration(space, none).fields();
  }

  /** The class that each member must have. */
  public Class<?> expected() {
    return type.expected();
  }

  /** The members that a commit adds to this new set. */
  public List<Enhanced> unstored() {
    return source instanceof UnstoredMembers members ? members.toList() : List.of();
  }

  /** Lets go of the members, once the commit has stored them. */
  public void stored() {
    ObjectState state = ObjectState.require(set);
    source = new StoredMembers(state, type);
    if (type.described() != Object.class) {
      state.space().session().indexes().finish(state.id());
    }
  }

  MemberSource source() {
    if (source == null) {
      ObjectState state = ObjectState.of(set);
      if (state == null && ObjectState.isStored(set)) {
        throw new HoldfastException(
            "an IndexedSet cannot be used while a replica merges, as in a @MergeRule");
      }
      source =
          state == null || state.id() < 0
              ? new UnstoredMembers(type)
              : new StoredMembers(state, type);
    }
    return source;
  }

  void change(Consumer<MemberSource> change) {
    MemberSource members = source();
    members.use(
        () -> {
          change.accept(members);
          return true;
        });
  }

  /** Takes the objects outside the workspace's lock, since they may be another large set. */
  private boolean inBatches(
      Collection<?> objects,
      Function<@Nullable Object, @Nullable Enhanced> filter,
      BiPredicate<MemberSource, List<Enhanced>> change) {
    MemberSource members = source();
    boolean isChanged = false;
    for (Iterator<?> rest = objects.iterator(); rest.hasNext(); ) {
      List<Enhanced> some = new ArrayList<>(1);
      while (some.size() < MOST_AT_ONCE && rest.hasNext()) {
        Enhanced object = filter.apply(rest.next());
        if (object != null) {
          some.add(object);
        }
      }
      isChanged |= members.use(() -> change.test(members, some));
    }
    return isChanged;
  }
}
