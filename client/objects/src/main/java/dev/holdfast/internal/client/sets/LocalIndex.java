package dev.holdfast.internal.client.sets;

import dev.holdfast.internal.engine.format.IdSet;
import dev.holdfast.internal.engine.query.Criterion;
import dev.holdfast.internal.engine.query.Criterion.Check;
import dev.holdfast.internal.engine.query.Expression;
import dev.holdfast.internal.engine.query.Expression.FieldPath;
import dev.holdfast.internal.engine.query.Query;
import dev.holdfast.internal.engine.query.Selection;
import dev.holdfast.internal.engine.query.SortKeys;
import dev.holdfast.internal.store.object.StoredObject;
import dev.holdfast.internal.store.query.Search;
import dev.holdfast.runtime.Enhanced;
import dev.holdfast.store.Value;
import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;

/**
 * Finds {@link LocalObjects} by the values of some fields, so that a transaction which looks a key
 * up before each change takes linear time. Traps keep it up to date. Not thread-safe.
 */
final class LocalIndex {
  /** The expressions that a query compares with constants by {@code =}, and those constants. */
  record Demand(List<Expression> fields, List<Expression> values) {
    static Demand of(List<Criterion> criteria) {
      Demand demand = new Demand(new ArrayList<>(), new ArrayList<>());
      for (Criterion criterion : criteria) {
        if (criterion instanceof Check check && check.operator() == Criterion.Operator.EQUAL) {
          demand.add(check.operand(0), check.operand(1));
          demand.add(check.operand(1), check.operand(0));
        }
      }
      return demand;
    }

    private void add(Expression field, Expression value) {
      if (field.hasLeaf(FieldPath.class::isInstance)
          && !field.hasLeaf(Expression.Parameter.class::isInstance)
          && !value.hasLeaf(it -> it instanceof FieldPath || it instanceof Expression.OwnId)
          && (isTime(field) || !isTime(value))) {
        fields.add(field);
        values.add(isTime(field) ? Expression.Builtin.TIME.of(value) : value);
      }
    }

    private static boolean isTime(Expression expression) {
      return expression instanceof Expression.Call call
          && call.function() == Expression.Builtin.TIME;
    }
  }

  private final LocalObjects objects;
  private final Class<?> type;
  private final ObjectViews views;
  private final Selection keys;
  private final Map<Long, ByteBuffer> keyById = new HashMap<>();
  private final Map<ByteBuffer, Set<Long>> idsByKey = new HashMap<>();

  /** The objects whose key can change without a trap. Each query looks at them. */
  private final IdSet unsteady = new IdSet();

  private final IdSet outdated;

  LocalIndex(LocalObjects objects, Class<?> type, List<Expression> fields, IdSet all) {
    Set<String> names = new HashSet<>();
    for (Expression field : fields) {
      field.mapPaths(
          path -> {
            names.addAll(path.names());
            return path;
          });
    }
    this.objects = objects;
    this.type = type;
    this.views = new ObjectViews(objects, names);
    this.keys = sortedBy(fields, Map.of());
    this.outdated = all;
  }

  void outdate(long id) {
    outdated.add(id);
  }

  IdSet find(List<Expression> values, Map<String, Value> parameters) {
    for (long id = outdated.next(0); id >= 0; id = outdated.next(id + 1)) {
      update(id);
      outdated.remove(id);
      objects.makeRoom();
    }
    IdSet found = unsteady.copy();
    ByteBuffer key = keyOf(sortedBy(values, parameters), ObjectViews.blank(0));
    idsByKey.getOrDefault(key, Set.of()).forEach(found::add);
    return found;
  }

  private void update(long id) {
    Enhanced instance = objects.instance(id);
    if (instance != null && !type.isInstance(instance)) {
      return;
    }
    ByteBuffer key = keyOf(keys, views.ofMember(id));
    ByteBuffer old = keyById.put(id, key);
    Set<Long> others = old == null ? null : idsByKey.get(old);
    if (others != null && others.remove(id) && others.isEmpty()) {
      idsByKey.remove(old);
    }
    if (views.takeSteady()) {
      unsteady.remove(id);
      idsByKey.computeIfAbsent(key, unused -> new HashSet<>(2)).add(id);
    } else {
      unsteady.add(id);
    }
  }

  /** Equal values have equal sort keys, so the evaluator decides here too what is equal. */
  private Selection sortedBy(List<Expression> terms, Map<String, Value> parameters) {
    List<Query.Term> order = terms.stream().map(term -> new Query.Term(term, false)).toList();
    return new Selection(
        new Query(Query.EVERYTHING, order),
        Search.in(0, "").withParams(parameters),
        views::ofTarget);
  }

  private static ByteBuffer keyOf(Selection order, StoredObject object) {
    byte[] key = order.sortKey(object);
    return ByteBuffer.wrap(key, 0, key.length - SortKeys.ID_BYTES);
  }
}
