package dev.holdfast.internal.engine.query;

import dev.holdfast.internal.engine.query.Criterion.Check;
import dev.holdfast.internal.engine.query.Criterion.Operator;
import dev.holdfast.internal.store.object.StoredObject;
import dev.holdfast.store.Value;
import java.util.Arrays;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import java.util.TreeSet;
import java.util.function.Function;

/** Compiles bound criteria into tests of objects. */
record Filters(Evaluator evaluator) {

  /** A compiled criterion. */
  @FunctionalInterface
  interface Filter {
    Truth test(StoredObject object);
  }

  Filter compile(Criterion criterion) {
    if (criterion instanceof Check check) {
      return compile(check);
    }
    if (criterion instanceof Criterion.Not not) {
      Filter opposite = compile(not.criterion());
      return object -> opposite.test(object).not();
    }
    return criterion instanceof Criterion.And and
        ? junction(and.criteria(), Truth.FALSE)
        : junction(((Criterion.Or) criterion).criteria(), Truth.TRUE);
  }

  /** One part with the {@code decisive} value settles the whole. */
  private Filter junction(List<Criterion> criteria, Truth decisive) {
    List<Filter> parts = criteria.stream().map(this::compile).toList();
    return object -> {
      Truth whole = decisive.not();
      for (Filter part : parts) {
        Truth truth = part.test(object);
        if (truth == decisive) {
          return decisive;
        }
        whole = truth == Truth.UNKNOWN ? truth : whole;
      }
      return whole;
    };
  }

  private Filter compile(Check check) {
    Expression first = check.operand(0);
    return switch (check.operator()) {
      case IS_NULL -> object -> Truth.of(evaluator.valueOf(first, object) instanceof Value.Null);
      case BETWEEN ->
          junction(
              List.of(
                  new Check(Operator.AT_LEAST, List.of(first, check.operand(1))),
                  new Check(Operator.AT_MOST, List.of(first, check.operand(2)))),
              Truth.FALSE);
      case IN -> in(check);
      case LIKE -> like(check);
      case MEMBER_OF -> memberOf(check);
      case MATCHES -> matches(check);
      default -> {
        Function<StoredObject, byte[]> left = keyOf(first);
        Function<StoredObject, byte[]> right = keyOf(check.operand(1));
        yield object -> compare(left.apply(object), check.operator(), right.apply(object));
      }
    };
  }

  /** Values of different kinds differ, and neither is less. */
  private static Truth compare(byte[] left, Operator operator, byte[] right) {
    if (left[0] == SortKeys.NULL || right[0] == SortKeys.NULL) {
      return Truth.UNKNOWN;
    }
    int order = Arrays.compareUnsigned(left, right);
    if (operator == Operator.EQUAL || operator == Operator.NOT_EQUAL) {
      return Truth.of((order == 0) == (operator == Operator.EQUAL));
    }
    if (left[0] != right[0] || left[0] >= SortKeys.REFERENCE) {
      return Truth.UNKNOWN;
    }
    return Truth.of(
        switch (operator) {
          case LESS -> order < 0;
          case AT_MOST -> order <= 0;
          case GREATER -> order > 0;
          default -> order >= 0;
        });
  }

  private Filter in(Check check) {
    Set<byte[]> choices = new TreeSet<>(Arrays::compareUnsigned);
    for (Expression choice : check.operands().subList(1, check.operands().size())) {
      choices.add(SortKeys.of(((Expression.Literal) choice).value()));
    }
    if (choices.isEmpty()) {
      return object -> Truth.FALSE;
    }
    Truth otherwise = choices.contains(SortKeys.of(Value.NULL)) ? Truth.UNKNOWN : Truth.FALSE;
    Function<StoredObject, byte[]> value = keyOf(check.operand(0));
    return object -> {
      byte[] key = value.apply(object);
      return key[0] == SortKeys.NULL
          ? Truth.UNKNOWN
          : choices.contains(key) ? Truth.TRUE : otherwise;
    };
  }

  private Filter like(Check check) {
    LikePattern pattern = LikePattern.of(check);
    return object ->
        pattern != null && evaluator.valueOf(check.operand(0), object) instanceof Value.Text text
            ? Truth.of(pattern.matches(text.value()))
            : Truth.UNKNOWN;
  }

  private Filter memberOf(Check check) {
    Function<StoredObject, byte[]> element = keyOf(check.operand(0));
    return object -> {
      byte[] key = element.apply(object);
      if (key[0] == SortKeys.NULL) {
        Truth hasAny = evaluator.anyElement(check.operand(1), object, any -> true);
        return hasAny == Truth.FALSE ? Truth.FALSE : Truth.UNKNOWN;
      }
      return evaluator.anyElement(
          check.operand(1), object, each -> Arrays.equals(SortKeys.of(each), key));
    };
  }

  private Filter matches(Check check) {
    String words = Binder.textOf(check.operand(1), "the words of \"matches\"");
    if (words == null) {
      return object -> Truth.UNKNOWN;
    }
    Set<String> wanted = Words.in(words);
    return object -> {
      Set<String> missing = new HashSet<>(wanted);
      return evaluator.forEachWord(check.operand(0), object, missing::remove)
          ? Truth.of(missing.isEmpty())
          : Truth.UNKNOWN;
    };
  }

  private Function<StoredObject, byte[]> keyOf(Expression expression) {
    if (expression instanceof Expression.Literal literal) {
      byte[] key = SortKeys.of(literal.value());
      return object -> key;
    }
    return object -> SortKeys.of(evaluator.valueOf(expression, object));
  }
}
