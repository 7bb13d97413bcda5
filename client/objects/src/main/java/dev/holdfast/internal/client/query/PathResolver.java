package dev.holdfast.internal.client.query;

import dev.holdfast.Counter;
import dev.holdfast.MappingException;
import dev.holdfast.internal.client.mapping.FieldMapping;
import dev.holdfast.internal.client.mapping.Mapping;
import dev.holdfast.internal.client.mapping.type.DeclaredType;
import dev.holdfast.internal.client.mapping.type.MemberName;
import dev.holdfast.internal.client.mapping.type.PersistentTypes;
import dev.holdfast.internal.client.mapping.type.Reflection;
import dev.holdfast.internal.client.mapping.type.TypeNames;
import dev.holdfast.internal.store.error.StoreException;
import java.lang.reflect.RecordComponent;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.TreeSet;
import java.util.function.Predicate;
import java.util.stream.Stream;

/** Looks up the names of a path in a class, its subclasses and their values. Thread-safe. */
record PathResolver(Mapping mapping, Class<?> memberClass) {
  private static final int MOST_SPELLINGS = 64;
  private static final String COUNTER_FIELD = "value";

  /** A field or component, with its stored names. */
  private record Slot(
      String javaName, List<String> names, DeclaredType type, boolean mayChangeInPlace) {}

  /** Refuses a name that no class has. */
  TypedPath resolve(List<String> names) {
    TypedPath path =
        new TypedPath(List.of(List.of()), List.of(DeclaredType.of(memberClass)), List.of(), false);
    for (int i = 0; i < names.size(); i++) {
      path = step(path, names.get(i), names.subList(0, i));
    }
    return all(path.types(), type -> type.raw() == Counter.class, names)
        ? step(path, COUNTER_FIELD, names)
        : path;
  }

  /** Whether all types pass a test. Refuses a mix, since no stored query would fit them all. */
  boolean all(List<DeclaredType> types, Predicate<DeclaredType> test, List<String> names) {
    long passing = types.stream().filter(test).count();
    if (passing > 0 && passing < types.size()) {
      throw new MappingException(
          "%s is declared as %s in the subclasses of %s, which cannot be compared alike; give one of those fields another name"
              .formatted(
                  quote(names),
                  types.stream().map(it -> it.raw().getSimpleName()).distinct().sorted().toList(),
                  memberClass.getName()),
          null);
    }
    return passing > 0;
  }

  /** The types of the elements, for those of the types that are lists, sets or arrays. */
  List<DeclaredType> elementsOf(List<DeclaredType> types) {
    return types.stream().filter(TypedPath::isCollection).map(it -> plain(it.argument(0))).toList();
  }

  /** The type that a query sees, after converters and without optionals. */
  DeclaredType plain(DeclaredType declared) {
    DeclaredType type = mapping.storedType(declared);
    if (type.raw() == Optional.class) {
      return plain(type.argument(0));
    }
    return type.raw() == declared.raw() ? type : plain(type);
  }

  /** The persistent classes and records that a place of this type can hold, and the type itself. */
  List<Class<?>> classesOf(Class<?> declared) {
    List<Class<?>> classes = new ArrayList<>(List.of(declared));
    mapping.types().subtypes(declared).stream().filter(it -> it != declared).forEach(classes::add);
    classes.removeIf(it -> !it.isRecord() && !PersistentTypes.isPersistent(it));
    return classes;
  }

  private TypedPath step(TypedPath path, String name, List<String> before) {
    List<Slot> slots = new ArrayList<>();
    List<Crossing> references = new ArrayList<>(path.references());
    for (DeclaredType type : path.types()) {
      slots.addAll(find(type, name, before.isEmpty()));
      if (!before.isEmpty() && mayBeReference(type.raw())) {
        references.add(new Crossing(path.expression(), type.raw()));
      }
    }
    if (slots.isEmpty()) {
      throw unknown(path.types().get(0), name, before);
    }
    List<List<String>> stored = new ArrayList<>();
    for (List<String> start : path.stored()) {
      slots.stream()
          .flatMap(slot -> slot.names().stream())
          .distinct()
          .forEach(last -> stored.add(Stream.concat(start.stream(), Stream.of(last)).toList()));
    }
    if (stored.size() > MOST_SPELLINGS) {
      throw new MappingException(
          "the path %s has over %d combinations of present and former names"
              .formatted(quote(before), MOST_SPELLINGS),
          null);
    }
    return new TypedPath(
        stored,
        slots.stream().map(slot -> plain(slot.type())).distinct().toList(),
        references,
        path.mayChangeInPlace() || slots.stream().anyMatch(Slot::mayChangeInPlace));
  }

  private List<Slot> find(DeclaredType owner, String name, boolean isMember) {
    Class<?> raw = owner.raw();
    if (!isMember && (raw == Object.class || isInlineMap(raw))) {
      return List.of(new Slot(name, List.of(name), owner.argument(1), true));
    }
    List<Slot> found = new ArrayList<>();
    for (Class<?> type : ownersOf(raw, isMember)) {
      List<Slot> slots = slotsOf(type, owner);
      // Of two fields with one name, the later hides the earlier.
      Optional<Slot> slot =
          slots.stream()
              .filter(it -> it.javaName().equals(name))
              .reduce((earlier, later) -> later)
              .or(() -> slots.stream().filter(it -> it.names().get(0).equals(name)).findFirst());
      if (type == raw && slot.isPresent()) {
        return List.of(slot.get());
      }
      slot.ifPresent(found::add);
    }
    return found;
  }

  private List<Class<?>> ownersOf(Class<?> declared, boolean isMember) {
    if (Iterable.class.isAssignableFrom(declared) || Map.class.isAssignableFrom(declared)) {
      return isOwn(declared) || Reflection.isJdk(declared) ? List.of() : classesOf(declared);
    }
    return classesOf(declared).stream()
        .filter(type -> !(isMember && type.isRecord()) && (type == declared || !isOwn(type)))
        .toList();
  }

  private List<Slot> slotsOf(Class<?> type, DeclaredType declared) {
    DeclaredType owner = type == declared.raw() ? declared : DeclaredType.of(type);
    List<Slot> slots = new ArrayList<>();
    if (type.isRecord()) {
      for (RecordComponent component : type.getRecordComponents()) {
        String name = component.getName();
        slots.add(
            new Slot(
                name,
                MemberName.of(name, component).all(),
                owner.member(component.getGenericType()),
                false));
      }
      return slots;
    }
    for (FieldMapping field : fieldsOf(type, type == declared.raw())) {
      slots.add(
          new Slot(
              field.declaration().getName(),
              Stream.concat(Stream.of(field.name()), field.formerNames().stream()).toList(),
              DeclaredType.ofField(field.declaration(), type),
              field.mayChangeInPlace()));
    }
    return slots;
  }

  /** A subclass that cannot be mapped has no stored objects, and fails at its own use. */
  private List<FieldMapping> fieldsOf(Class<?> type, boolean isNeeded) {
    try {
      return mapping.of(type).fields();
    } catch (MappingException e) {
      if (isNeeded) {
        throw e;
      }
      return List.of();
    }
  }

  private boolean mayBeReference(Class<?> declared) {
    return declared == Object.class
        || (!isInlineMap(declared)
            && classesOf(declared).stream().anyMatch(PersistentTypes::isPersistent));
  }

  private static boolean isInlineMap(Class<?> type) {
    return Map.class.isAssignableFrom(type) && Reflection.isJdk(type);
  }

  private static boolean isOwn(Class<?> type) {
    return PersistentTypes.isPersistent(type) && TypeNames.of(type).startsWith("holdfast.");
  }

  private MappingException unknown(DeclaredType owner, String name, List<String> before) {
    Set<String> known = new TreeSet<>();
    for (Class<?> type : ownersOf(owner.raw(), before.isEmpty())) {
      slotsOf(type, owner).forEach(slot -> known.add(slot.javaName()));
    }
    String advice = known.isEmpty() || owner.raw() == Object.class ? "" : "; it has " + known;
    return new MappingException(
        "%s has no stored field %s%s"
            .formatted(
                before.isEmpty()
                    ? owner.raw().getName()
                    : quote(before) + ", a " + owner.raw().getTypeName() + ",",
                StoreException.quote(name),
                TypedPath.isCollection(owner) ? "; ask for an element with \"member of\"" : advice),
        null);
  }

  private static String quote(List<String> names) {
    return StoreException.quote(String.join(".", names));
  }
}
