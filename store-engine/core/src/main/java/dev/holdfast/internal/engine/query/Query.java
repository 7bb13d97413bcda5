package dev.holdfast.internal.engine.query;

import dev.holdfast.internal.store.error.ErrorCode;
import java.util.List;
import java.util.function.Function;
import java.util.function.Predicate;
import java.util.stream.Collectors;

/** A parsed query. {@code toString} gives text that parses to an equal query. */
public record Query(Criterion where, List<Term> order) {

  /** What an empty query has. */
  public static final Criterion EVERYTHING = new Criterion.And(List.of());

  /** One term of {@code order by}. */
  public record Term(Expression value, boolean descending) {
    @Override
    public String toString() {
      return value + (descending ? " desc" : "");
    }
  }

  /** Wrong text is {@link ErrorCode#INVALID}, with the position and what was expected there. */
  public static Query parse(String text) {
    return new QueryParser(text).wholeQuery();
  }

  /** Returns a copy in which the mapper has replaced each path. */
  public Query mapPaths(Function<Expression.FieldPath, Expression> mapper) {
    return new Query(
        where.mapTests(test -> test.mapOperands(operand -> operand.mapPaths(mapper))),
        order.stream()
            .map(term -> new Term(term.value().mapPaths(mapper), term.descending()))
            .toList());
  }

  /** Whether the answer for an object can depend on other objects, which it refers to. */
  public boolean mayReadOthers() {
    Predicate<Expression> isLong =
        leaf -> leaf instanceof Expression.FieldPath path && path.names().size() > 1;
    return order.stream().anyMatch(term -> term.value().hasLeaf(isLong))
        || where.hasTest(
            test ->
                test.operator() == Criterion.Operator.MEMBER_OF
                    || test.operator() == Criterion.Operator.MATCHES
                    || test.operands().stream().anyMatch(operand -> operand.hasLeaf(isLong)));
  }

  /** Whether ties go by descending id, which they do if the last term descends. */
  public boolean descendsById() {
    return !order.isEmpty() && order.get(order.size() - 1).descending();
  }

  @Override
  public String toString() {
    return order.isEmpty() ? where.toString() : (where + " order by " + join(order, ", ")).strip();
  }

  static String join(List<?> parts, String separator) {
    return parts.stream().map(Object::toString).collect(Collectors.joining(separator));
  }
}
