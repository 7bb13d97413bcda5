package dev.holdfast.internal.client.query;

import dev.holdfast.Indexed;
import dev.holdfast.MappingException;
import dev.holdfast.internal.client.mapping.type.DeclaredType;
import dev.holdfast.internal.client.mapping.type.Reflection;
import dev.holdfast.internal.engine.query.Expression;
import dev.holdfast.internal.engine.query.Expression.FieldPath;
import dev.holdfast.internal.engine.query.IndexKeys;
import dev.holdfast.internal.store.error.StoreException;
import dev.holdfast.internal.store.query.IndexDefinition;
import java.lang.reflect.AnnotatedElement;
import java.lang.reflect.Field;
import java.lang.reflect.Modifier;
import java.lang.reflect.ParameterizedType;
import java.lang.reflect.Type;
import java.util.Collections;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.TreeMap;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/** Reads the {@link Indexed} annotations of a class and its subclasses, once. Not thread-safe. */
final class IndexAnnotations {
  private final PathResolver paths;
  private final Map<String, IndexDefinition> byName = new TreeMap<>();

  /** The records on the way to the one that is being read, since a record may contain itself. */
  private final Set<Class<?>> entered = new HashSet<>();

  IndexAnnotations(PathResolver paths) {
    this.paths = paths;
  }

  /** Returns the indexes by name, or refuses one that does not fit the class. */
  Map<String, IndexDefinition> read() {
    if (Reflection.isJdk(paths.memberClass())) {
      return Map.of();
    }
    readOn(paths.memberClass(), List.of(), List.of());
    for (Class<?> type : paths.classesOf(paths.memberClass())) {
      for (Class<?> level = type; !type.isRecord() && level != null; ) {
        readIn(level, List.of());
        level = level.getSuperclass();
      }
    }
    return Collections.unmodifiableMap(byName);
  }

  private void readIn(Class<?> type, List<String> start) {
    readOn(type, start, List.of());
    for (Field field : type.getDeclaredFields()) {
      List<String> path = Stream.concat(start.stream(), Stream.of(field.getName())).toList();
      readOn(field, start, List.of(new FieldPath(path)));
      if ((field.getModifiers() & (Modifier.STATIC | Modifier.TRANSIENT)) == 0) {
        DeclaredType declared = paths.plain(DeclaredType.of(type).member(field.getGenericType()));
        if (TypedPath.isCollection(declared) || Map.class.isAssignableFrom(declared.raw())) {
          refuseUniqueIn(field.getGenericType(), field);
        }
        readInValue(declared, path);
      }
    }
  }

  private void readInValue(DeclaredType declared, List<String> path) {
    if (Reflection.isJdk(declared.raw())) {
      return;
    }
    for (Class<?> type : paths.classesOf(declared.raw())) {
      if (type.isRecord() && entered.add(type)) {
        readIn(type, path);
        entered.remove(type);
      }
    }
  }

  /** No path leads into the elements of a collection, so nothing could keep such a key. */
  private void refuseUniqueIn(Type type, Field collection) {
    if (type instanceof ParameterizedType generic) {
      refuseUniqueIn(generic.getRawType(), collection);
      Stream.of(generic.getActualTypeArguments()).forEach(each -> refuseUniqueIn(each, collection));
    } else if (type instanceof Class<?> array && array.isArray()) {
      refuseUniqueIn(array.getComponentType(), collection);
    } else if (type instanceof Class<?> element && element.isRecord() && hasUnique(element)) {
      throw new MappingException(
          "the unique @Indexed on %s cannot be kept for the elements of %s; keep the keys in a list of their own, and index that"
              .formatted(element.getName(), collection),
          null);
    }
  }

  private static boolean hasUnique(Class<?> type) {
    return Stream.<AnnotatedElement>concat(Stream.of(type), Stream.of(type.getDeclaredFields()))
        .flatMap(place -> Stream.of(place.getDeclaredAnnotationsByType(Indexed.class)))
        .anyMatch(Indexed::unique);
  }

  private void readOn(AnnotatedElement place, List<String> start, List<Expression> usual) {
    for (Indexed index : place.getDeclaredAnnotationsByType(Indexed.class)) {
      try {
        add(
            index,
            index.value().length == 0
                ? usual
                : Stream.of(index.value()).map(text -> below(start, text)).toList());
      } catch (StoreException | MappingException e) {
        throw new MappingException("the @Indexed on " + place + ": " + e.getMessage(), e);
      }
    }
  }

  private static Expression below(List<String> start, String text) {
    return Expression.parse(text)
        .mapPaths(
            path -> new FieldPath(Stream.concat(start.stream(), path.names().stream()).toList()));
  }

  private void add(Indexed index, List<Expression> fields) {
    if (fields.isEmpty()) {
      throw new MappingException("on a class it must name the fields to index", null);
    }
    QueryRewriter rewriter = new QueryRewriter(paths);
    QueryRewriter.Use use = index.words() ? QueryRewriter.Use.TEXT : QueryRewriter.Use.KEY;
    IndexDefinition definition =
        new IndexDefinition(
            fields.stream().map(field -> rewriter.rewrite(field, use).toString()).toList(),
            index.unique(),
            index.words());
    if (index.unique() && rewriter.leavesMember()) {
      throw new MappingException(
          "a unique key cannot lie in another object, such as a Counter; store it in the member",
          null);
    }
    if (index.unique() && fields.stream().anyMatch(rewriter::isLargeCollection)) {
      throw new MappingException(
          "the elements of a persistent collection cannot be kept unique; use a List or a Set",
          null);
    }
    String listed = fields.stream().map(Object::toString).collect(Collectors.joining(","));
    String usualName = index.words() ? "words(" + listed + ")" : listed;
    String name = index.name().isEmpty() ? usualName : index.name();
    IndexDefinition other = byName.put(name, new IndexKeys(name, definition).definition());
    if (other != null && !other.equals(definition)) {
      throw new MappingException(
          "another index has the name " + StoreException.quote(name) + "; give one a name", null);
    }
    // Refuse here what the service would, so that the error names the annotation.
    IndexDefinition.allIn(Map.of(IndexDefinition.FIELD, IndexDefinition.toValue(byName)));
  }
}
