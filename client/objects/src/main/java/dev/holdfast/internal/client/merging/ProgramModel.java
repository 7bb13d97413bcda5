package dev.holdfast.internal.client.merging;

import dev.holdfast.MappingException;
import dev.holdfast.internal.client.collections.DetachedObjects;
import dev.holdfast.internal.client.mapping.ClassMapping;
import dev.holdfast.internal.client.mapping.FieldMapping;
import dev.holdfast.internal.client.mapping.Mapping;
import dev.holdfast.internal.engine.collections.UnrepeatableException;
import dev.holdfast.internal.engine.merge.ObjectView;
import dev.holdfast.internal.engine.merge.ValueShape;
import dev.holdfast.internal.offline.sync.MergeModel;
import dev.holdfast.internal.store.object.StoredObject;
import dev.holdfast.store.Value;
import java.lang.reflect.Method;
import java.util.Comparator;
import java.util.List;
import java.util.Objects;
import java.util.Set;
import java.util.TreeSet;
import java.util.function.LongUnaryOperator;
import org.jspecify.annotations.Nullable;

/**
 * Tells a merge what the program's classes say: which values are whole, and which rules an object
 * must keep. Thread-safe.
 *
 * @param serverIds gives the id that an object has or will have on the server
 */
public record ProgramModel(Mapping mapping, LongUnaryOperator serverIds) implements MergeModel {
  @Override
  public ValueShape shapeOf(StoredObject object) {
    ClassMapping type = classOf(object);
    if (type == null) {
      return object.id() == StoredObject.ROOTS_ID
          ? DeclaredShape.open(mapping)
          : ValueShape.UNKNOWN;
    }
    return new ValueShape() {
      @Override
      public ValueShape member(String name) {
        FieldMapping field = fieldOf(type, name);
        return field == null ? UNKNOWN : DeclaredShape.of(mapping, field);
      }

      @Override
      public List<String> formerNamesOf(String name) {
        FieldMapping field = fieldOf(type, name);
        return field != null && field.name().equals(name) ? field.formerNames() : List.of();
      }

      /** The entries of a persistent collection are stored with the names of their types. */
      @Override
      public ValueShape element() {
        return DeclaredShape.open(mapping);
      }
    };
  }

  @Override
  public boolean hasRules(String type) {
    try {
      return mapping.types().objectClasses(type).stream()
          .anyMatch(it -> !mapping.of(it).mergeRules().isEmpty());
    } catch (MappingException toldWhenTheClassIsUsed) {
      return false;
    }
  }

  @Override
  public Set<String> brokenRules(StoredObject object, Set<String> mixed, ObjectView state) {
    ClassMapping type = classOf(object);
    DetachedObjects objects = new DetachedObjects(mapping, serverIds, state);
    return objects.run(
        () -> {
          Set<String> broken = new TreeSet<>();
          for (String name : mixed) {
            FieldMapping field = type == null ? null : fieldOf(type, name);
            try {
              // The constructor of a record may refuse the merged components.
              if (field != null) {
                field.decode(object.fields().get(name), objects);
              } else if (object.id() == StoredObject.ROOTS_ID) {
                objects.decode(object.fields().get(name));
              }
            } catch (MappingException e) {
              broken.add(String.valueOf(e.getMessage()));
            }
          }
          if (type != null && broken.isEmpty()) {
            for (Method rule : type.mergeRules()) {
              if (!holds(rule, objects.object(new Value.Ref(object.id()), type.type()))) {
                broken.add(rule.getName() + "()");
              }
            }
          }
          return broken;
        });
  }

  static @Nullable FieldMapping fieldOf(ClassMapping type, String storedName) {
    return type.fields().stream()
        .filter(
            field -> field.name().equals(storedName) || field.formerNames().contains(storedName))
        .findFirst()
        .orElse(null);
  }

  private @Nullable ClassMapping classOf(StoredObject object) {
    return object.id() == StoredObject.ROOTS_ID
        ? null
        : classOf(mapping, object.type(), object.fields().keySet());
  }

  /** If classes share the type's name, returns the one that fits these stored fields best. */
  static @Nullable ClassMapping classOf(Mapping mapping, String storedType, Set<String> fields) {
    return mapping.types().objectClasses(storedType).stream()
        .map(mapping::of)
        .max(
            Comparator.comparingLong(
                type ->
                    2 * fields.stream().filter(name -> fieldOf(type, name) != null).count()
                        - type.fields().size()))
        .orElse(null);
  }

  private static boolean holds(Method rule, Object object) {
    try {
      return (Boolean) rule.invoke(object);
    } catch (ReflectiveOperationException e) {
      throw new UnrepeatableException(
          "%s() threw %s".formatted(rule.getName(), Objects.requireNonNullElse(e.getCause(), e)),
          e);
    }
  }
}
