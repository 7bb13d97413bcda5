package dev.holdfast.internal.client.query;

import dev.holdfast.internal.client.mapping.type.DeclaredType;
import dev.holdfast.internal.engine.query.Expression;
import java.time.Duration;
import java.time.Instant;
import java.time.LocalDate;
import java.time.LocalDateTime;
import java.time.LocalTime;
import java.time.OffsetDateTime;
import java.time.OffsetTime;
import java.time.YearMonth;
import java.time.ZonedDateTime;
import java.util.List;
import java.util.Set;

/**
 * What a path of Java names stands for in stored objects.
 *
 * @param stored the path under each combination of present and former names, the present first
 * @param types the declared types of its end, one for each class that has it
 * @param references the starts of the path that may hold a reference which it follows
 * @param mayChangeInPlace whether a value on the way can change without an assignment
 */
record TypedPath(
    List<List<String>> stored,
    List<DeclaredType> types,
    List<Crossing> references,
    boolean mayChangeInPlace) {
  private static final Set<Class<?>> TIMES =
      Set.of(
          Instant.class,
          OffsetDateTime.class,
          ZonedDateTime.class,
          LocalDateTime.class,
          LocalDate.class,
          YearMonth.class,
          LocalTime.class,
          OffsetTime.class,
          Duration.class);

  static boolean isTime(DeclaredType type) {
    return TIMES.contains(type.raw());
  }

  static boolean isCollection(DeclaredType type) {
    return type.raw().isArray() || Iterable.class.isAssignableFrom(type.raw());
  }

  Expression expression() {
    List<Expression> paths = stored.stream().<Expression>map(Expression.FieldPath::new).toList();
    return paths.size() == 1
        ? paths.get(0)
        : new Expression.Call(Expression.Builtin.COALESCE, paths);
  }
}
