package dev.holdfast.internal.client.query;

import dev.holdfast.PersistentList;
import dev.holdfast.PersistentSet;
import dev.holdfast.internal.client.mapping.type.DeclaredType;
import dev.holdfast.internal.client.mapping.type.PersistentTypes;
import dev.holdfast.internal.engine.query.Criterion;
import dev.holdfast.internal.engine.query.Criterion.Check;
import dev.holdfast.internal.engine.query.Criterion.Operator;
import dev.holdfast.internal.engine.query.Expression;
import dev.holdfast.internal.engine.query.Expression.Builtin;
import dev.holdfast.internal.engine.query.Expression.FieldPath;
import dev.holdfast.internal.engine.query.Expression.Parameter;
import dev.holdfast.internal.engine.query.Query;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.stream.Stream;

/**
 * Rewrites one query, or the fields of one index, from a class's declared types. Both get the very
 * same expressions, since only then does the index serve. Not thread-safe.
 */
final class QueryRewriter {
  /** How a query uses an expression. */
  enum Use {
    VALUE,
    TEXT,
    ELEMENTS,
    /** An index has a value, or else its elements. */
    KEY
  }

  private static final List<Class<?>> LARGE_COLLECTIONS =
      List.of(PersistentList.class, PersistentSet.class);

  private final PathResolver paths;
  private final Set<String> parameters = new LinkedHashSet<>();
  private final Map<String, TypedQuery.Spelling> spellings = new LinkedHashMap<>();
  private final Set<String> names = new HashSet<>();
  private final List<Crossing> crossings = new ArrayList<>();
  private boolean mayChangeInPlace;

  QueryRewriter(PathResolver paths) {
    this.paths = paths;
  }

  TypedQuery rewrite(Query query) {
    List<Criterion> all = new ArrayList<>();
    List<Criterion> own = new ArrayList<>();
    for (Criterion criterion : query.where().conjuncts()) {
      int crossed = crossings.size();
      Criterion stored = criterion.mapTests(this::rewrite);
      all.add(stored);
      if (crossings.size() == crossed) {
        own.add(stored);
      }
    }
    List<Query.Term> order =
        query.order().stream()
            .map(term -> new Query.Term(rewrite(term.value(), Use.VALUE), term.descending()))
            .toList();
    Query stored = new Query(all.size() == 1 ? all.get(0) : new Criterion.And(all), order);
    return new TypedQuery(
        stored,
        stored.toString(),
        parameters,
        spellings,
        names,
        crossings.stream().distinct().toList(),
        own,
        mayChangeInPlace);
  }

  Expression rewrite(Expression expression, Use use) {
    Expression stored = expression.mapLeaves(this::rewriteLeaf);
    return isTime(expression, use) ? Builtin.TIME.of(stored) : stored;
  }

  /** Whether an expression so far always follows a reference. */
  boolean leavesMember() {
    return crossings.stream().anyMatch(it -> PersistentTypes.isPersistent(it.target()));
  }

  /** Whether a field is declared as a persistent list or set, whose elements no index sees. */
  boolean isLargeCollection(Expression field) {
    return field instanceof FieldPath path
        && paths.resolve(path.names()).types().stream()
            .anyMatch(type -> LARGE_COLLECTIONS.contains(type.raw()));
  }

  private Criterion rewrite(Check check) {
    List<Expression> operands = new ArrayList<>();
    int mostNames = 1;
    for (Expression operand : check.operands()) {
      Use use =
          switch (check.operator()) {
            case LIKE, MATCHES -> Use.TEXT;
            case MEMBER_OF -> operands.isEmpty() ? Use.VALUE : Use.ELEMENTS;
            default -> Use.VALUE;
          };
      if (use == Use.ELEMENTS || check.operator() == Operator.MATCHES) {
        operand.mapPaths(this::noteLargeCollection);
      }
      operands.add(rewrite(operand, use));
      if (operand instanceof FieldPath path) {
        mostNames = Math.max(mostNames, mostNamesOf(typesOf(path, use)));
      }
    }
    Check stored = new Check(check.operator(), operands);
    return mostNames == 1 ? stored : underEachName(stored, mostNames);
  }

  private Expression rewriteLeaf(Expression leaf) {
    if (leaf instanceof Parameter parameter) {
      parameters.add(parameter.name());
    }
    if (!(leaf instanceof FieldPath field)) {
      return leaf;
    }
    TypedPath path = paths.resolve(field.names());
    path.stored().forEach(names::addAll);
    crossings.addAll(path.references());
    mayChangeInPlace |= path.mayChangeInPlace();
    return path.expression();
  }

  private Expression noteLargeCollection(FieldPath field) {
    TypedPath path = paths.resolve(field.names());
    for (Class<?> large : LARGE_COLLECTIONS) {
      if (path.types().stream().anyMatch(type -> type.raw().isAssignableFrom(large))) {
        crossings.add(new Crossing(path.expression(), large));
      }
    }
    return field;
  }

  private boolean isTime(Expression expression, Use use) {
    if (expression instanceof Expression.Call call) {
      return call.function() == Builtin.COALESCE
          && call.arguments().stream().anyMatch(argument -> isTime(argument, use));
    }
    return expression instanceof FieldPath path
        && paths.all(typesOf(path, use), TypedPath::isTime, path.names());
  }

  private List<DeclaredType> typesOf(FieldPath path, Use use) {
    List<DeclaredType> types = paths.resolve(path.names()).types();
    return switch (use) {
      case VALUE -> types;
      case TEXT -> List.of();
      case ELEMENTS -> paths.elementsOf(types);
      case KEY ->
          types.stream().allMatch(TypedPath::isCollection) ? paths.elementsOf(types) : types;
    };
  }

  /** The most stored names that a constant of these enums has. */
  private static int mostNamesOf(List<DeclaredType> types) {
    return types.stream()
        .filter(type -> type.raw().isEnum())
        .flatMap(type -> Stream.of(type.raw().getEnumConstants()))
        .mapToInt(constant -> ParameterValues.namesOf((Enum<?>) constant).size())
        .max()
        .orElse(1);
  }

  /** Makes a test for an enum constant find the objects that still have a former name. */
  private Criterion underEachName(Check check, int count) {
    Operator operator = check.operator();
    if (operator == Operator.MEMBER_OF && check.operand(0) instanceof Parameter) {
      return new Criterion.Or(
          spell(check.operand(0), count)
              .<Criterion>map(element -> new Check(operator, List.of(element, check.operand(1))))
              .toList());
    }
    List<Expression> operands = new ArrayList<>(check.operands());
    if (operator == Operator.EQUAL || operator == Operator.NOT_EQUAL) {
      operands.sort(Comparator.comparing(Parameter.class::isInstance));
      if (!(operands.get(1) instanceof Parameter)) {
        return check;
      }
    } else if (operator != Operator.IN) {
      return check;
    }
    Stream<Expression> choices = operands.stream().skip(1).flatMap(it -> spell(it, count));
    Check in = new Check(Operator.IN, Stream.concat(Stream.of(operands.get(0)), choices).toList());
    return operator == Operator.NOT_EQUAL ? new Criterion.Not(in) : in;
  }

  private Stream<Expression> spell(Expression constant, int count) {
    List<Expression> all = new ArrayList<>(List.of(constant));
    for (int position = 1; position < count && constant instanceof Parameter given; position++) {
      String name = "holdfast_former_" + position + "_" + given.name();
      spellings.put(name, new TypedQuery.Spelling(given.name(), position));
      all.add(new Parameter(name));
    }
    return all.stream();
  }
}
