package dev.holdfast.internal.client.sets;

import dev.holdfast.HoldfastException;
import dev.holdfast.MappingException;
import dev.holdfast.internal.client.instances.ObjectSpace;
import dev.holdfast.internal.client.instances.ObjectState;
import dev.holdfast.internal.client.mapping.Mapping;
import dev.holdfast.internal.client.mapping.codec.TypeArguments;
import dev.holdfast.internal.client.mapping.type.PersistentTypes;
import dev.holdfast.internal.client.mapping.type.Reflection;
import dev.holdfast.internal.client.mapping.type.TypeNames;
import dev.holdfast.internal.client.query.MemberClass;
import dev.holdfast.internal.client.session.DeclaredIndexes;
import dev.holdfast.internal.client.session.PeerIds;
import dev.holdfast.runtime.Enhanced;
import java.lang.reflect.Modifier;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Deque;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * What is known of the class of one set's members. It is <em>declared</em> by the set's
 * constructor, its record or the field that refers to it. Otherwise the members tell it. Not
 * thread-safe.
 */
final class MemberType {
  /** The classes and interfaces below one bound, by their present and former type names. */
  private record Named(Map<String, Set<Class<?>>> types) {}

  private @Nullable Class<?> declared;
  private @Nullable Class<?> inferred;

  MemberType(@Nullable Class<?> declared) {
    if (declared != null
        && Modifier.isFinal(declared.getModifiers())
        && !PersistentTypes.isPersistent(declared)) {
      throw notPersistent(declared);
    }
    this.declared = declared;
  }

  /** Refuses an object that no set can hold. */
  static Enhanced persistent(@Nullable Object object) {
    Objects.requireNonNull(object, "null cannot be a member of an IndexedSet");
    if (object instanceof Enhanced enhanced) {
      return enhanced;
    }
    if (PersistentTypes.isPersistent(object.getClass())) {
      PersistentTypes.requireEnhanced(object.getClass());
    }
    throw notPersistent(object.getClass());
  }

  boolean isDeclared() {
    return declared != null;
  }

  boolean isKnown() {
    return declared != null || inferred != null;
  }

  /** The class that each member must have. */
  Class<?> expected() {
    return declared != null ? declared : Object.class;
  }

  /** The class whose fields and indexes count. */
  Class<?> described() {
    return declared == null && inferred != null ? inferred : expected();
  }

  /** Refuses an object that this set cannot hold. */
  void admit(Enhanced member) {
    ObjectState state = ObjectState.of(member);
    if (state != null && PeerIds.isInPeer(state.id())) {
      throw new HoldfastException(
          state + " cannot be a member, since a set indexes the objects of its own service");
    }
    if (declared == null) {
      infer(member.getClass());
    } else if (!declared.isInstance(member)) {
      throw new ClassCastException(
          "a " + member.getClass().getName() + " cannot be in a set of " + declared.getName());
    }
  }

  /** Takes the topmost persistent class of a member, since others may be of other subclasses. */
  void infer(Class<?> member) {
    Class<?> top = member;
    while (top != Object.class && PersistentTypes.isPersistent(top.getSuperclass())) {
      top = top.getSuperclass();
    }
    inferred = inferred == null || inferred == top ? top : Object.class;
  }

  /** Looks for the declaration in a set's record, which names the class, and then in its field. */
  void declare(ObjectState set, DeclaredIndexes stored) {
    TypeArguments arguments = set.typeArguments();
    Class<?> bound = arguments == null ? Object.class : arguments.arguments().get(0).raw();
    Mapping mapping = set.space().mapping();
    List<Class<?>> named = new ArrayList<>();
    if (!stored.memberType().isEmpty()) {
      Named all = mapping.derived(bound, Named.class, () -> namedBelow(mapping, bound));
      named.addAll(all.types().getOrDefault(stored.memberType(), Set.of()));
    }
    if (named.size() > 1) {
      named.removeIf(type -> !type.getName().equals(stored.memberClass()));
    }
    declared = !named.isEmpty() ? named.get(0) : Reflection.isJdk(bound) ? null : bound;
  }

  /** What this program declares for the set. A class that is only inferred is not recorded. */
  DeclaredIndexes declaration(ObjectSpace space, DeclaredIndexes stored) {
    return new DeclaredIndexes(
        declared == null ? stored.memberType() : TypeNames.of(declared),
        declared == null ? stored.memberClass() : declared.getName(),
        space.session().options().modelVersion(),
        MemberClass.of(space.mapping(), described()).indexes());
  }

  private static Named namedBelow(Mapping mapping, Class<?> bound) {
    Map<String, Set<Class<?>>> types = new HashMap<>();
    Deque<Class<?>> waiting = new ArrayDeque<>(mapping.types().subtypes(bound));
    for (Class<?> type = waiting.poll(); type != null; type = waiting.poll()) {
      if (bound.isAssignableFrom(type) && !type.isRecord() && !type.isEnum()) {
        for (String name : TypeNames.all(type)) {
          types.computeIfAbsent(name, unused -> new HashSet<>()).add(type);
        }
        waiting.addAll(List.of(type.getInterfaces()));
        Stream.ofNullable(type.getSuperclass()).forEach(waiting::add);
      }
    }
    return new Named(types);
  }

  private static MappingException notPersistent(Class<?> type) {
    return new MappingException(
        "an IndexedSet holds only @Persistent objects, and a %s is none; use a PersistentSet for values"
            .formatted(type.getTypeName()),
        null);
  }
}
