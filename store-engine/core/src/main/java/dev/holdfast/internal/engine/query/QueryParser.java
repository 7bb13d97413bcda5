package dev.holdfast.internal.engine.query;

import dev.holdfast.internal.engine.query.Criterion.Operator;
import dev.holdfast.internal.engine.query.QueryTokens.Kind;
import dev.holdfast.internal.engine.query.QueryTokens.Token;
import dev.holdfast.internal.store.object.Limits;
import dev.holdfast.store.Value;
import java.math.BigDecimal;
import java.util.ArrayList;
import java.util.List;
import java.util.function.Supplier;
import java.util.stream.Stream;

/** Parses one text by recursive descent, which {@link Limits#QUERY_NESTING} keeps safe. */
final class QueryParser {

  private static final int MOST_TERMS = 32;

  private final QueryTokens tokens;
  private int depth;

  QueryParser(String text) {
    this.tokens = new QueryTokens(text);
  }

  Query wholeQuery() {
    boolean hasCriterion = tokens.accept("where") || !(atEnd() || atOrderBy());
    Criterion where = hasCriterion ? disjunction() : Query.EVERYTHING;
    List<Query.Term> order = new ArrayList<>();
    if (tokens.accept("order")) {
      tokens.require("by");
      do {
        if (order.size() == MOST_TERMS) {
          throw tokens.expected("at most " + MOST_TERMS + " terms");
        }
        order.add(term());
      } while (tokens.accept(","));
    }
    if (!atEnd()) {
      throw tokens.expected(
          order.isEmpty()
              ? "\"and\", \"or\", \"order by\" or the end"
              : "\"asc\", \"desc\", a comma or the end");
    }
    return new Query(where, List.copyOf(order));
  }

  Expression wholeExpression() {
    Expression expression = expression();
    if (!atEnd()) {
      throw tokens.expected("the end");
    }
    return expression;
  }

  private boolean atEnd() {
    return tokens.peek().kind() == Kind.END;
  }

  private boolean atOrderBy() {
    return tokens.peek().is("order") && tokens.peekSecond().is("by");
  }

  private Query.Term term() {
    int start = tokens.peek().start();
    Expression value = expression();
    if (isConstant(value)) {
      throw tokens.errorAt(start, "expected a field to sort by, but found a constant");
    }
    return new Query.Term(value, !tokens.accept("asc") && tokens.accept("desc"));
  }

  private Criterion disjunction() {
    List<Criterion> criteria = separated("or", this::conjunction);
    return criteria.size() == 1 ? criteria.get(0) : new Criterion.Or(criteria);
  }

  private Criterion conjunction() {
    List<Criterion> criteria = separated("and", this::factor);
    return criteria.size() == 1 ? criteria.get(0) : new Criterion.And(criteria);
  }

  private Criterion factor() {
    if (tokens.accept("not")) {
      return new Criterion.Not(nested(this::factor));
    }
    if (tokens.peek().is("(")) {
      return parenthesized(this::disjunction);
    }
    if (tokens.peek().is("matches") && tokens.peekSecond().is("(")) {
      tokens.take();
      return parenthesized(
          () -> {
            Expression text = expression();
            tokens.require(",");
            return check(Operator.MATCHES, text, List.of(constant()));
          });
    }
    return testOf(expression());
  }

  private Criterion testOf(Expression left) {
    for (Operator operator : Operator.values()) {
      if (operator.mirrored() != null && tokens.accept(operator.toString())) {
        return check(operator, left, List.of(expression()));
      }
    }
    if (tokens.accept("!=")) {
      return check(Operator.NOT_EQUAL, left, List.of(expression()));
    }
    if (tokens.accept("is")) {
      boolean negated = tokens.accept("not");
      tokens.require("null");
      Criterion isNull = check(Operator.IS_NULL, left, List.of());
      return negated ? negation(isNull) : isNull;
    }
    return tokens.accept("not")
        ? new Criterion.Not(nested(() -> wordTestOf(left, "")))
        : wordTestOf(left, "a comparison such as \"=\", \"is null\", ");
  }

  /** It counts as a level, as it does when it is printed in front. */
  private Criterion negation(Criterion criterion) {
    return nested(() -> new Criterion.Not(criterion));
  }

  private Criterion wordTestOf(Expression left, String alsoExpected) {
    if (tokens.accept("between")) {
      Expression low = expression();
      tokens.require("and");
      return check(Operator.BETWEEN, left, List.of(low, expression()));
    }
    if (tokens.accept("in")) {
      if (tokens.peek().kind() == Kind.PARAMETER) {
        return check(Operator.IN, left, List.of(expression()));
      }
      tokens.require("(");
      List<Expression> choices = separated(",", this::constant);
      tokens.require(")");
      return check(Operator.IN, left, choices);
    }
    if (tokens.accept("like")) {
      Expression pattern = constant();
      return check(
          Operator.LIKE,
          left,
          tokens.accept("escape") ? List.of(pattern, constant()) : List.of(pattern));
    }
    if (tokens.accept("member")) {
      tokens.accept("of");
      return check(Operator.MEMBER_OF, left, List.of(expression()));
    }
    throw tokens.expected(alsoExpected + "\"between\", \"in\", \"like\" or \"member of\"");
  }

  private Expression constant() {
    int start = tokens.peek().start();
    Expression value = expression();
    if (!isConstant(value)) {
      throw tokens.errorAt(
          start, "expected a parameter or a constant such as 'text', but found a field");
    }
    return value;
  }

  private Expression expression() {
    Token token = tokens.peek();
    if (token.startsPath()) {
      return token.kind() == Kind.WORD && tokens.peekSecond().is("(") ? call() : path();
    }
    Expression value =
        switch (token.kind()) {
          case TEXT -> new Expression.Literal(Value.of(token.content()));
          case NUMBER -> new Expression.Literal(number(token));
          case PARAMETER -> new Expression.Parameter(token.content());
          default -> new Expression.Literal(namedConstant(token));
        };
    tokens.take();
    return value;
  }

  private Value namedConstant(Token token) {
    if (token.is("true") || token.is("false")) {
      return Value.of(token.is("true"));
    }
    if (token.is("null")) {
      return Value.NULL;
    }
    throw tokens.expected("a field, a parameter or a constant");
  }

  private Value number(Token token) {
    try {
      // The length comes first, since parsing takes quadratic time.
      if (token.content().length() <= 2 * Limits.NUMBER_DIGITS) {
        BigDecimal number = new BigDecimal(token.content());
        if (Limits.allow(number)) {
          return Value.of(number);
        }
      }
    } catch (NumberFormatException hugeExponent) {
      throw tokens.expected("a number with a smaller exponent");
    }
    throw tokens.expected("a number of at most " + Limits.NUMBER_DIGITS + " digits");
  }

  private Expression path() {
    return new Expression.FieldPath(separated(".", this::name));
  }

  private String name() {
    if (tokens.peek().kind() != Kind.WORD && tokens.peek().kind() != Kind.QUOTED_NAME) {
      throw tokens.expected("the name of a field");
    }
    return tokens.take().content();
  }

  private Expression call() {
    if (tokens.accept("id")) {
      tokens.require("(");
      tokens.require("this");
      tokens.require(")");
      return new Expression.OwnId();
    }
    for (Expression.Builtin function : Expression.Builtin.values()) {
      if (tokens.accept(function.toString())) {
        boolean takesSeveral = function == Expression.Builtin.COALESCE;
        return new Expression.Call(
            function,
            parenthesized(
                () -> takesSeveral ? separated(",", this::expression) : List.of(expression())));
      }
    }
    throw tokens.expected("one of the functions lower, upper, length, time, coalesce and id");
  }

  private <T> List<T> separated(String separator, Supplier<T> item) {
    List<T> items = new ArrayList<>();
    do {
      items.add(item.get());
    } while (tokens.accept(separator));
    return List.copyOf(items);
  }

  private <T> T parenthesized(Supplier<T> content) {
    tokens.require("(");
    T result = nested(content);
    tokens.require(")");
    return result;
  }

  private <T> T nested(Supplier<T> content) {
    if (++depth > Limits.QUERY_NESTING) {
      throw tokens.errorAt(
          tokens.peek().start(), "expected at most " + Limits.QUERY_NESTING + " levels of nesting");
    }
    T result = content.get();
    depth--;
    return result;
  }

  private static Criterion check(Operator operator, Expression first, List<Expression> rest) {
    return new Criterion.Check(operator, Stream.concat(Stream.of(first), rest.stream()).toList());
  }

  private static boolean isConstant(Expression value) {
    return !value.hasLeaf(
        leaf -> leaf instanceof Expression.FieldPath || leaf instanceof Expression.OwnId);
  }
}
