package dev.holdfast.internal.client.migration;

import dev.holdfast.MappingException;
import dev.holdfast.MigrationStep;
import dev.holdfast.internal.client.mapping.ClassMapping;
import dev.holdfast.internal.client.mapping.FieldMapping;
import dev.holdfast.internal.client.mapping.Mapping;
import dev.holdfast.internal.client.session.MigrationMark;
import dev.holdfast.internal.client.session.MigrationMarks;
import dev.holdfast.internal.client.session.Session;
import dev.holdfast.internal.store.error.StoreException;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.stream.Collectors;

/** Tells which migrations apply to a stored type. Thread-safe. */
final class MigratedTypes {
  private final Mapping mapping;
  private final MigrationMarks marks;
  private final List<Class<?>> registered;
  private final Map<String, List<MigrationMark>> byName = new ConcurrentHashMap<>();

  /** Refuses a migration that does not fit its class. */
  MigratedTypes(Session session, Mapping mapping) {
    this.mapping = mapping;
    this.marks = session.marks();
    this.registered = session.options().types();
    marks.all().forEach(this::check);
  }

  List<MigrationMark> of(String storedType) {
    List<MigrationMark> known = byName.get(storedType);
    if (known == null) {
      // Search outside the map's lock, since that loads classes.
      known = find(storedType);
      byName.put(storedType, known);
    }
    return known;
  }

  private void check(MigrationMark mark) {
    MigrationStep<?> migration = mark.migration();
    ClassMapping type;
    try {
      type = mapping.of(migration.type());
    } catch (MappingException e) {
      throw new MappingException(migration + ": " + e.getMessage(), e);
    }
    if (type.typeName().startsWith("holdfast.")) {
      throw new MappingException(
          "%s is for %s; give it the class of the objects that have one in a field"
              .formatted(migration, type.type().getName()),
          null);
    }
    byName.put(type.typeName(), find(type.typeName()));
    List<String> names =
        type.fields().stream()
            .filter(field -> field.formerNames().isEmpty())
            .map(FieldMapping::name)
            .toList();
    for (String name : mark.copied()) {
      if (!names.contains(name)) {
        throw new MappingException(
            ("%s converts the field %s, but it must name fields of %s by their stored names, and"
                    + " none with @RenamedFrom: %s")
                .formatted(migration, StoreException.quote(name), type.type().getName(), names),
            null);
      }
    }
  }

  private List<MigrationMark> find(String storedType) {
    Set<Class<?>> classes = new LinkedHashSet<>(mapping.types().objectClasses(storedType));
    for (MigrationMark mark : marks.all()) {
      try {
        ClassMapping type = mapping.resolve(storedType, mark.migration().type());
        if (type.isStoredAs(storedType)) {
          classes.add(type.type());
        }
      } catch (MappingException noSubclassHasTheName) {
        // The migration does not apply.
      }
    }
    if (classes.stream().anyMatch(registered::contains)) {
      classes.retainAll(registered);
    }
    List<List<MigrationMark>> answers = classes.stream().map(marks::of).distinct().toList();
    if (answers.size() > 1) {
      throw new MappingException(
          ("a migration cannot tell its objects from others, since %s share the type name %s; if"
                  + " only one of them has stored objects, give that class to Options.withTypes")
              .formatted(
                  classes.stream()
                      .map(Class::getName)
                      .sorted()
                      .collect(Collectors.joining(" and ")),
                  StoreException.quote(storedType)),
          null);
    }
    return answers.isEmpty() ? List.of() : answers.get(0);
  }
}
