package dev.holdfast.internal.client.query;

import dev.holdfast.internal.client.failure.ClientFailures;
import dev.holdfast.internal.client.mapping.Mapping;
import dev.holdfast.internal.engine.query.Query;
import dev.holdfast.internal.store.query.IndexDefinition;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import org.jspecify.annotations.Nullable;

/** The class of a set's members in one store, with its indexes and its queries. Thread-safe. */
public final class MemberClass {
  /** A program that puts values into the text has any number of queries. */
  private static final int MOST_QUERIES = 1_024;

  private final PathResolver paths;
  private final Map<String, TypedQuery> queries = new ConcurrentHashMap<>();
  private volatile @Nullable Map<String, IndexDefinition> indexes;

  private MemberClass(Mapping mapping, Class<?> type) {
    this.paths = new PathResolver(mapping, type);
  }

  public static MemberClass of(Mapping mapping, Class<?> type) {
    return mapping.derived(type, MemberClass.class, () -> new MemberClass(mapping, type));
  }

  public Mapping mapping() {
    return paths.mapping();
  }

  public Class<?> type() {
    return paths.memberClass();
  }

  /** The indexes that the class and its subclasses declare, by name. */
  public Map<String, IndexDefinition> indexes() {
    Map<String, IndexDefinition> known = indexes;
    if (known == null) {
      known = new IndexAnnotations(paths).read();
      indexes = known;
    }
    return known;
  }

  /** Refuses a text that is no query on the class. */
  public TypedQuery query(String text) {
    TypedQuery known = queries.get(text);
    if (known == null) {
      known = new QueryRewriter(paths).rewrite(ClientFailures.translating(() -> Query.parse(text)));
      if (queries.size() >= MOST_QUERIES) {
        queries.clear();
      }
      queries.put(text, known);
    }
    return known;
  }
}
