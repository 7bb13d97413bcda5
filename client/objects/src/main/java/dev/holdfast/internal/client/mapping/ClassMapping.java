package dev.holdfast.internal.client.mapping;

import dev.holdfast.Fallback;
import dev.holdfast.MappingException;
import dev.holdfast.StoredName;
import dev.holdfast.internal.client.mapping.codec.Codecs;
import dev.holdfast.internal.client.mapping.type.MemberName;
import dev.holdfast.internal.client.mapping.type.MergeRules;
import dev.holdfast.internal.client.mapping.type.PersistentTypes;
import dev.holdfast.internal.client.mapping.type.Reflection;
import dev.holdfast.internal.client.mapping.type.TypeNames;
import dev.holdfast.runtime.Enhanced;
import dev.holdfast.runtime.StoredFields;
import java.lang.reflect.Field;
import java.lang.reflect.Method;
import java.lang.reflect.Modifier;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Collections;
import java.util.Deque;
import java.util.HashSet;
import java.util.List;
import java.util.Objects;
import java.util.Set;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import org.objenesis.ObjenesisStd;
import org.objenesis.instantiator.ObjectInstantiator;

/** One persistent class and its stored fields, as the enhancer listed them. Thread-safe. */
public final class ClassMapping {
  private final Class<?> type;
  private final String typeName;
  private final List<String> storedNames;
  private final List<FieldMapping> fields;
  private final List<Method> mergeRules;
  private final @Nullable ObjectInstantiator<?> instantiator;

  ClassMapping(Class<?> type, Codecs codecs) {
    PersistentTypes.requireEnhanced(type);
    this.type = type;
    this.typeName = TypeNames.checked(type);
    this.storedNames = TypeNames.all(type);
    this.fields = mapFields(codecs);
    this.mergeRules = MergeRules.of(type);
    this.instantiator =
        Modifier.isAbstract(type.getModifiers())
            ? null
            : new ObjenesisStd(false).getInstantiatorOf(type);
  }

  public Class<?> type() {
    return type;
  }

  /** The type name that new records of this class get. */
  public String typeName() {
    return typeName;
  }

  /** Whether a record of this type is an instance of exactly this class. */
  public boolean isStoredAs(String storedType) {
    return typeName.equals(storedType) || storedNames.contains(storedType);
  }

  /** Whether the class also stands in for classes that the program lacks. */
  public boolean isFallback() {
    return type.isAnnotationPresent(Fallback.class);
  }

  /** The stored fields, the inherited ones first. */
  public List<FieldMapping> fields() {
    return fields;
  }

  public List<Method> mergeRules() {
    return mergeRules;
  }

  /** Sets every stored field to null, zero or false. */
  public void clear(Enhanced object) {
    for (int i = 0; i < fields.size(); i++) {
      fields.get(i).clear(object);
    }
  }

  /** Creates an instance without running a constructor. */
  public Enhanced instantiate() {
    if (instantiator == null) {
      throw new MappingException(type.getName() + " is abstract, so it has no instances", null);
    }
    return (Enhanced) instantiator.newInstance();
  }

  private List<FieldMapping> mapFields(Codecs codecs) {
    List<FieldMapping> fields = new ArrayList<>();
    List<MemberName> names = new ArrayList<>();
    Set<String> taken = new HashSet<>();
    for (Class<?> level : persistentLevels(type)) {
      StoredFields stored = Objects.requireNonNull(level.getAnnotation(StoredFields.class));
      int position = stored.first();
      for (String declaredName : stored.names()) {
        Field field = Reflection.field(level, declaredName);
        MemberName own = MemberName.of(declaredName, field);
        MemberName name =
            taken.add(own.current()) || field.isAnnotationPresent(StoredName.class)
                ? own
                : hiding(field);
        names.add(name);
        fields.add(new FieldMapping(this, field, fields.size(), position++, name, codecs));
      }
    }
    MemberName.requireDistinct(names, type);
    // Always the same class of list, so that the compiler can inline its calls.
    return Collections.unmodifiableList(fields);
  }

  /** Names a field that hides an inherited one, by prefixing the type name of its class. */
  private static MemberName hiding(Field field) {
    List<String> qualified =
        TypeNames.all(field.getDeclaringClass()).stream()
            .map(owner -> owner + "." + field.getName())
            .toList();
    List<String> former = new ArrayList<>(qualified.subList(1, qualified.size()));
    former.addAll(MemberName.of(field.getName(), field).former());
    return new MemberName(qualified.get(0), List.copyOf(former), field.getType().isPrimitive());
  }

  /** Returns the class and its persistent superclasses, the topmost first. */
  private static Deque<Class<?>> persistentLevels(Class<?> type) {
    Deque<Class<?>> levels = new ArrayDeque<>();
    for (Class<?> level = type; level != Object.class; level = level.getSuperclass()) {
      if (PersistentTypes.isPersistent(level)) {
        PersistentTypes.requireEnhanced(level);
        levels.push(level);
      } else if (hasState(level)) {
        throw new MappingException(
            "%s extends %s, whose fields would not be stored; %s"
                .formatted(
                    type.getName(),
                    level.getName(),
                    Reflection.isJdk(level)
                        ? "hold one in a field instead"
                        : "make that class @Persistent, or its fields transient"),
            null);
      }
    }
    return levels;
  }

  /** Whether a class has instance state. Concrete JDK classes keep it even in transient fields. */
  private static boolean hasState(Class<?> level) {
    boolean concreteJdk = Reflection.isJdk(level) && !Modifier.isAbstract(level.getModifiers());
    int skipped = concreteJdk ? Modifier.STATIC : Modifier.STATIC | Modifier.TRANSIENT;
    return Stream.of(level.getDeclaredFields())
        .anyMatch(field -> (field.getModifiers() & skipped) == 0 && !field.isSynthetic());
  }
}
