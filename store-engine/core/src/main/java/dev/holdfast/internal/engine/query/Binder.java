package dev.holdfast.internal.engine.query;

import dev.holdfast.internal.engine.query.Criterion.Check;
import dev.holdfast.internal.engine.query.Criterion.Operator;
import dev.holdfast.internal.engine.query.Expression.Builtin;
import dev.holdfast.internal.engine.query.Expression.Call;
import dev.holdfast.internal.engine.query.Expression.Literal;
import dev.holdfast.internal.store.error.StoreException;
import dev.holdfast.internal.store.object.Limits;
import dev.holdfast.store.Value;
import java.util.ArrayList;
import java.util.Collection;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/**
 * Puts the parameters' values into a query. In the result, each constant is one literal, a
 * comparison has its constant on the right, and what is compared with a time is a time.
 */
final class Binder {

  /** Each use of a parameter costs its size again, which a short query could multiply. */
  private static final long MOST_BYTES = 2L * Limits.OBJECT_BYTES;

  private static final int VALUE_BYTES = 64;

  private final Map<String, Value> params;
  private long bytes;

  Binder(Map<String, Value> params) {
    this.params = params;
  }

  Query bind(Query query) {
    List<Query.Term> order = new ArrayList<>(query.order().size());
    query.order().forEach(term -> order.add(new Query.Term(bind(term.value()), term.descending())));
    return new Query(query.where().mapTests(this::bind), order);
  }

  /** Returns the text of a bound constant, or null if the constant is null. */
  static @Nullable String textOf(Expression constant, String role) {
    Value value = ((Literal) constant).value();
    if (value instanceof Value.Text text) {
      return text.value();
    }
    if (value instanceof Value.Null) {
      return null;
    }
    throw StoreException.invalid("expected a text as " + role);
  }

  private Criterion bind(Check check) {
    List<Expression> operands = new ArrayList<>(check.operands().size());
    boolean comparesTimes = false;
    for (Expression operand : check.operands()) {
      comparesTimes |= isTime(operand);
      Expression bound = bind(operand);
      if (check.operator() == Operator.IN
          && !operands.isEmpty()
          && bound instanceof Literal literal
          && literal.value() instanceof Value.Array choices) {
        choices.elements().forEach(choice -> operands.add(literal(choice)));
      } else {
        operands.add(bound);
      }
    }
    if (comparesTimes
        && check.operator() != Operator.LIKE
        && check.operator() != Operator.MATCHES) {
      operands.replaceAll(
          operand -> isTime(operand) ? operand : fold(Builtin.TIME, List.of(operand)));
    }
    if (check.operator() == Operator.MEMBER_OF || check.operator() == Operator.MATCHES) {
      checkReadsNoParameter(operands.get(check.operator() == Operator.MEMBER_OF ? 1 : 0));
    }
    Operator mirrored = check.operator().mirrored();
    return mirrored != null && operands.get(0) instanceof Literal
        ? new Check(mirrored, List.of(operands.get(1), operands.get(0)))
        : new Check(check.operator(), operands);
  }

  private Expression bind(Expression expression) {
    if (expression instanceof Expression.Parameter parameter) {
      Value value = params.get(parameter.name());
      if (value == null) {
        throw StoreException.invalid(
            "the query has the parameter %s, but no value is given for it"
                .formatted(StoreException.quote(parameter.toString())));
      }
      bytes += bytesOf(value);
      if (bytes > MOST_BYTES) {
        throw StoreException.tooLarge(
            "the parameters of a query, counted at each use, take over " + MOST_BYTES + " bytes");
      }
      return literal(value);
    }
    return expression instanceof Call call
        ? fold(call.function(), call.arguments().stream().map(this::bind).toList())
        : expression;
  }

  private static Expression literal(Value given) {
    Value value = PlainValues.of(given);
    if (value instanceof Value.Decimal number && !Limits.allow(number.value())) {
      throw StoreException.invalid("a parameter has over " + Limits.NUMBER_DIGITS + " digits");
    }
    return new Literal(value);
  }

  /** A query reads only what its candidates refer to, since nothing else is sure to exist. */
  private static void checkReadsNoParameter(Expression collection) {
    if (collection.hasLeaf(
        leaf -> leaf instanceof Literal literal && literal.value() instanceof Value.Reference)) {
      throw StoreException.invalid(
          "a parameter that is a reference cannot be searched in; pass its elements as a list");
    }
  }

  private static long bytesOf(Value given) {
    Value value = PlainValues.of(given);
    if (value instanceof Value.Text text) {
      return (long) VALUE_BYTES + text.value().length();
    }
    if (value instanceof Value.Bytes content) {
      return (long) VALUE_BYTES + content.value().length;
    }
    Collection<Value> parts =
        value instanceof Value.Array array
            ? array.elements()
            : value instanceof Value.Struct struct ? struct.members().values() : List.of();
    return VALUE_BYTES + parts.stream().mapToLong(Binder::bytesOf).sum();
  }

  private static boolean isTime(Expression expression) {
    if (expression instanceof Literal literal) {
      return literal.value() instanceof Value.Tagged;
    }
    return expression instanceof Call call
        && (call.function() == Builtin.TIME
            || (call.function() == Builtin.COALESCE
                && call.arguments().stream().allMatch(Binder::isTime)));
  }

  private static Expression fold(Builtin function, List<Expression> arguments) {
    for (Expression argument : arguments) {
      if (!(argument instanceof Literal literal)) {
        return new Call(function, arguments);
      }
      if (!(literal.value() instanceof Value.Null)) {
        return new Literal(applyToConstant(function, literal.value()));
      }
    }
    return new Literal(Value.NULL);
  }

  /** A wrong constant is the caller's mistake, unlike a wrong value in some object. */
  private static Value applyToConstant(Builtin function, Value constant) {
    if (constant instanceof Value.Array list && function != Builtin.COALESCE) {
      throw StoreException.invalid(
          "expected a text for %s(...), but found a list of %d values"
              .formatted(function, list.elements().size()));
    }
    Value result = Evaluator.apply(function, constant);
    if (result instanceof Value.Null) {
      throw StoreException.invalid(
          constant instanceof Value.Text text
              ? "expected an ISO date, time or duration such as '2024-05-01T10:00:00Z', but found "
                  + StoreException.quote(text.value())
              : "expected a text for " + function + "(...), or to compare with it");
    }
    return result;
  }
}
