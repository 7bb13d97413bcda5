package dev.holdfast.internal.engine.query;

import dev.holdfast.internal.store.object.Values;
import dev.holdfast.store.Value;
import java.util.List;
import java.util.Locale;
import java.util.function.Function;
import java.util.function.Predicate;
import java.util.function.UnaryOperator;
import java.util.stream.Collectors;

/** A part of a query that has a value. {@code toString} gives it as query text. */
public sealed interface Expression {

  /** Parses one field of an index. */
  static Expression parse(String text) {
    return new QueryParser(text).wholeExpression();
  }

  /** Returns a copy in which the mapper has replaced each part that is no {@link Call}. */
  default Expression mapLeaves(UnaryOperator<Expression> mapper) {
    return this instanceof Call call
        ? new Call(
            call.function(), call.arguments().stream().map(it -> it.mapLeaves(mapper)).toList())
        : mapper.apply(this);
  }

  /** Returns a copy in which the mapper has replaced each path. */
  default Expression mapPaths(Function<FieldPath, Expression> mapper) {
    return mapLeaves(leaf -> leaf instanceof FieldPath path ? mapper.apply(path) : leaf);
  }

  /** Whether any part that is no {@link Call} passes the test. */
  default boolean hasLeaf(Predicate<Expression> test) {
    return this instanceof Call call
        ? call.arguments().stream().anyMatch(argument -> argument.hasLeaf(test))
        : test.test(this);
  }

  /** The functions of the language. */
  enum Builtin {
    LOWER,
    UPPER,
    LENGTH,
    TIME,
    /** The first of its arguments that is not null. */
    COALESCE;

    public Expression of(Expression... arguments) {
      return new Call(this, List.of(arguments));
    }

    @Override
    public String toString() {
      return name().toLowerCase(Locale.ROOT);
    }
  }

  /** A field, and the way on from it through values and references. */
  record FieldPath(List<String> names) implements Expression {
    public static FieldPath of(String... names) {
      return new FieldPath(List.of(names));
    }

    @Override
    public String toString() {
      return names.stream().map(QueryTokens::spell).collect(Collectors.joining("."));
    }
  }

  /** A constant. Query text has only null, booleans, exact numbers and texts. */
  record Literal(Value value) implements Expression {
    @Override
    public String toString() {
      if (value instanceof Value.Text text) {
        return "'" + text.value().replace("'", "''") + "'";
      }
      if (value instanceof Value.Bool bool) {
        return Boolean.toString(bool.value());
      }
      return String.valueOf(Values.decimal(value));
    }
  }

  /** A parameter; the name of {@code ?1} is {@code 1}. */
  record Parameter(String name) implements Expression {
    @Override
    public String toString() {
      return (QueryTokens.isDigit(name.charAt(0)) ? "?" : ":") + name;
    }
  }

  /** The object's id, as a number. */
  record OwnId() implements Expression {
    @Override
    public String toString() {
      return "id(this)";
    }
  }

  /** A function with its arguments. */
  record Call(Builtin function, List<Expression> arguments) implements Expression {
    @Override
    public String toString() {
      return function + "(" + Query.join(arguments, ", ") + ")";
    }
  }
}
