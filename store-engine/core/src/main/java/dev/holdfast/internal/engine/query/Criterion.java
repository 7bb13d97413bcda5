package dev.holdfast.internal.engine.query;

import java.util.List;
import java.util.function.Function;
import java.util.function.Predicate;
import java.util.function.UnaryOperator;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;

/** A part of a query that is true, false or unknown. {@code toString} gives it as query text. */
public sealed interface Criterion {

  /** Returns a copy in which the mapper has replaced each comparison or other test. */
  default Criterion mapTests(Function<Check, Criterion> mapper) {
    if (this instanceof Not not) {
      return new Not(not.criterion().mapTests(mapper));
    }
    if (this instanceof And and) {
      return new And(and.criteria().stream().map(each -> each.mapTests(mapper)).toList());
    }
    if (this instanceof Or or) {
      return new Or(or.criteria().stream().map(each -> each.mapTests(mapper)).toList());
    }
    return mapper.apply((Check) this);
  }

  /** Whether any comparison or other test is of this sort. */
  default boolean hasTest(Predicate<Check> sort) {
    if (this instanceof Check check) {
      return sort.test(check);
    }
    if (this instanceof Not not) {
      return not.criterion().hasTest(sort);
    }
    List<Criterion> parts = this instanceof And and ? and.criteria() : ((Or) this).criteria();
    return parts.stream().anyMatch(part -> part.hasTest(sort));
  }

  /** The criteria that must all be true. */
  default List<Criterion> conjuncts() {
    return this instanceof And and
        ? and.criteria().stream().flatMap(each -> each.conjuncts().stream()).toList()
        : List.of(this);
  }

  /** The tests of the language, with the operands that each has. */
  enum Operator {
    EQUAL("="),
    NOT_EQUAL("<>"),
    LESS("<"),
    AT_MOST("<="),
    GREATER(">"),
    AT_LEAST(">="),
    /** A value, and its two bounds. */
    BETWEEN("between"),
    /** A value, and any number of constants; a list among them stands for its elements. */
    IN("in"),
    /** A text, a constant pattern, and maybe the pattern's escape character. */
    LIKE("like"),
    /** A value. */
    IS_NULL("is null"),
    /** An element, and a collection. */
    MEMBER_OF("member of"),
    /** A text, and constant words. */
    MATCHES("matches");

    private final String symbol;

    Operator(String symbol) {
      this.symbol = symbol;
    }

    /** The comparison that says the same with its operands swapped; null for other tests. */
    public @Nullable Operator mirrored() {
      return switch (this) {
        case EQUAL, NOT_EQUAL -> this;
        case LESS -> GREATER;
        case AT_MOST -> AT_LEAST;
        case GREATER -> LESS;
        case AT_LEAST -> AT_MOST;
        default -> null;
      };
    }

    @Override
    public String toString() {
      return symbol;
    }
  }

  /** One comparison or other test. */
  record Check(Operator operator, List<Expression> operands) implements Criterion {
    public Expression operand(int index) {
      return operands.get(index);
    }

    public Check mapOperands(UnaryOperator<Expression> mapper) {
      return new Check(operator, operands.stream().map(mapper).toList());
    }

    @Override
    public String toString() {
      String start = operand(0) + " " + operator;
      List<Expression> rest = operands.subList(1, operands.size());
      return switch (operator) {
        case IS_NULL -> start;
        case IN -> start + " (" + Query.join(rest, ", ") + ")";
        case LIKE -> start + " " + Query.join(rest, " escape ");
        case MATCHES -> "matches(" + Query.join(operands, ", ") + ")";
        default -> start + " " + Query.join(rest, " and ");
      };
    }
  }

  /** The opposite; unknown stays unknown. */
  record Not(Criterion criterion) implements Criterion {
    @Override
    public String toString() {
      boolean isCompound = criterion instanceof And || criterion instanceof Or;
      return isCompound ? "not (" + criterion + ")" : "not " + criterion;
    }
  }

  /** All of the criteria. */
  record And(List<Criterion> criteria) implements Criterion {
    @Override
    public String toString() {
      return criteria.stream()
          .map(each -> each instanceof And || each instanceof Or ? "(" + each + ")" : "" + each)
          .collect(Collectors.joining(" and "));
    }
  }

  /** Any of the criteria. */
  record Or(List<Criterion> criteria) implements Criterion {
    @Override
    public String toString() {
      return criteria.stream()
          .map(each -> each instanceof Or ? "(" + each + ")" : each.toString())
          .collect(Collectors.joining(" or "));
    }
  }
}
