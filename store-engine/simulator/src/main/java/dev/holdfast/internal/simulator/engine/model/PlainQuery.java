package dev.holdfast.internal.simulator.engine.model;

import dev.holdfast.internal.simulator.SeededRandom;
import dev.holdfast.internal.simulator.SmallIdSet;
import dev.holdfast.internal.store.object.StoredObject;
import dev.holdfast.internal.store.query.QueryCheck;
import dev.holdfast.internal.store.query.Search;
import dev.holdfast.store.Value;
import java.util.Comparator;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.OptionalLong;
import java.util.function.LongFunction;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * The queries that clients ask, each with its meaning in plain Java rather than the evaluator's.
 */
public enum PlainQuery {
  ALL(""),
  ALL_BY_KEY("order by k"),
  ONE_KEY("k = :p"),
  NO_KEY("k is null"),
  HIGH_KEYS("k >= :p order by k desc"),
  GROUP_BY_KEY("g = :p order by k"),
  GROUP_BACKWARDS("g = :p order by k desc"),
  LOW_KEYS_OF_FIRST_GROUP("g = 0 and k < :p"),
  TAG(":p member of t"),
  WORD("matches(w, :p)"),
  LINKED_GROUP("a.g = :p");

  /** The number of groups, and of words. */
  public static final int GROUPS = 3;

  /** Stands for null, which sorts below all keys. */
  private static final long NONE = -1;

  /** A match, with the key that it is sorted by. */
  public record Row(long key, long id) {}

  private final String text;

  PlainQuery(String text) {
    this.text = text;
  }

  /** Returns a search with a random parameter, limit and count. */
  public Search anySearch(SeededRandom random, Search.Scope scope, long id) {
    Value parameter =
        switch (this) {
          case WORD -> Value.of("w" + random.below(GROUPS));
          case GROUP_BY_KEY, GROUP_BACKWARDS, LINKED_GROUP -> Value.of(random.below(GROUPS));
          default -> Value.of(random.below(10));
        };
    return (scope == Search.Scope.IN ? Search.in(id, text) : Search.under(id, text))
        .withParams(text.contains(":p") ? Map.of("p", parameter) : Map.of())
        .withLimit(random.oneOf(1, 2, 3, 100))
        .withCount(random.oneIn(3));
  }

  /** Returns the answer of a first page as of a commit. */
  public static QueryCheck answer(Model model, Search search, long seq) {
    return answer(model, search, seq, null);
  }

  /** Returns the answer as of a commit, for the page after the given row. */
  public static QueryCheck answer(Model model, Search search, long seq, @Nullable Row after) {
    PlainQuery query = of(search);
    SmallIdSet candidates =
        search.scope() == Search.Scope.IN
            ? model.members(search.id(), seq)
            : model.reach(model.references(SmallIdSet.of(search.id()), seq), seq);
    List<Long> among = search.among();
    List<Row> all =
        candidates.toList().stream()
            .filter(id -> among == null || among.contains(id))
            .filter(
                id ->
                    query.accepts(
                        model.object(id, seq),
                        search.params(),
                        target -> model.object(target, seq)))
            .map(id -> rowOf(search, model.object(id, seq)))
            .sorted(query.order())
            .toList();
    List<Long> rest =
        all.stream()
            .filter(row -> after == null || query.order().compare(row, after) > 0)
            .map(Row::id)
            .toList();
    return new QueryCheck(
        search,
        seq,
        rest.stream().limit(search.limit()).toList(),
        rest.size() > search.limit(),
        search.count() ? OptionalLong.of(all.size()) : OptionalLong.empty());
  }

  /** Returns whether a query would give the same answer as of another commit. */
  public static boolean holdsAt(Model model, QueryCheck check, long seq) {
    QueryCheck now = answer(model, check.search(), seq);
    return now.ids().equals(check.ids())
        && now.more() == check.more()
        && now.count().equals(check.count());
  }

  public static Row rowOf(Search search, StoredObject match) {
    return new Row(search.query().contains("order by") ? number(match, "k") : NONE, match.id());
  }

  private static PlainQuery of(Search search) {
    return Stream.of(values())
        .filter(it -> it.text.equals(search.query()))
        .findFirst()
        .orElseThrow();
  }

  private Comparator<Row> order() {
    Comparator<Row> ascending = Comparator.comparingLong(Row::key).thenComparingLong(Row::id);
    return text.endsWith("desc") ? ascending.reversed() : ascending;
  }

  private boolean accepts(
      StoredObject object, Map<String, Value> params, LongFunction<StoredObject> objects) {
    Value parameter = params.getOrDefault("p", Value.NULL);
    long wanted = parameter instanceof Value.Int number ? number.value() : NONE;
    long key = number(object, "k");
    Map<String, Value> fields = object.fields();
    return switch (this) {
      case ALL, ALL_BY_KEY -> true;
      case ONE_KEY, NO_KEY -> key == wanted;
      case HIGH_KEYS -> key >= wanted;
      case GROUP_BY_KEY, GROUP_BACKWARDS -> number(object, "g") == wanted;
      case LOW_KEYS_OF_FIRST_GROUP -> number(object, "g") == 0 && key != NONE && key < wanted;
      case TAG ->
          fields.get("t") instanceof Value.Array tags && tags.elements().contains(parameter);
      case WORD ->
          fields.get("w") instanceof Value.Text words
              && words.value().toLowerCase(Locale.ROOT).contains(((Value.Text) parameter).value());
      case LINKED_GROUP ->
          fields.get("a") instanceof Value.Ref link
              && number(objects.apply(link.id()), "g") == wanted;
    };
  }

  private static long number(StoredObject object, String field) {
    return object.fields().get(field) instanceof Value.Int number ? number.value() : NONE;
  }
}
