package dev.holdfast.internal.engine;

import dev.holdfast.internal.store.commit.ChangeSet;
import dev.holdfast.internal.store.commit.MemberChange;
import dev.holdfast.internal.store.commit.NewObject;
import dev.holdfast.internal.store.commit.Update;
import dev.holdfast.internal.store.fetch.QueryRequest;
import dev.holdfast.internal.store.fetch.QueryResult;
import dev.holdfast.internal.store.query.IndexDefinition;
import dev.holdfast.internal.store.query.Search;
import dev.holdfast.internal.store.query.SetStatus;
import dev.holdfast.store.Value;
import java.util.List;
import java.util.Map;
import java.util.stream.LongStream;

/** Short words for what the tests of indexed sets send and expect. */
final class Sets {

  private Sets() {}

  static IndexDefinition index(String... fields) {
    return new IndexDefinition(List.of(fields), false, false);
  }

  static IndexDefinition unique(String... fields) {
    return new IndexDefinition(List.of(fields), true, false);
  }

  static IndexDefinition words(String... fields) {
    return new IndexDefinition(List.of(fields), false, true);
  }

  static NewObject newSet(String label, Map<String, IndexDefinition> indexes) {
    return new NewObject(
        label,
        IndexDefinition.SET_TYPE,
        Map.of(IndexDefinition.FIELD, IndexDefinition.toValue(indexes)));
  }

  /** Creates a set under a root. */
  static long rootedSet(SimulatedEngine sim, String root, Map<String, IndexDefinition> indexes) {
    return sim.commit(Changes.change().create(newSet(root, indexes)).root(root, Value.newRef(root)))
        .ids()
        .get(root);
  }

  static Update redefine(long set, Map<String, IndexDefinition> indexes) {
    return Changes.always(set).withSet(IndexDefinition.FIELD, IndexDefinition.toValue(indexes));
  }

  static ChangeSet.Builder add(long set, long... members) {
    return Changes.change().members(new MemberChange(Value.ref(set), refs(members), List.of()));
  }

  static ChangeSet.Builder remove(long set, long... members) {
    return Changes.change().members(new MemberChange(Value.ref(set), List.of(), refs(members)));
  }

  /**
   * Creates members whose {@code key} is each of these numbers, under the label "m" and that
   * number.
   */
  static ChangeSet.Builder addKeys(Value set, LongStream keys) {
    ChangeSet.Builder changes = Changes.change();
    keys.forEach(
        key ->
            changes
                .create("m" + key, "Asset", Map.of("key", Value.of(key)))
                .members(MemberChange.adding(set, Value.newRef("m" + key))));
    return changes;
  }

  static ChangeSet.Builder addKeys(long set, long... keys) {
    return addKeys(Value.ref(set), LongStream.of(keys));
  }

  /** Creates one member. */
  static long member(SimulatedEngine sim, long set, Map<String, Value> fields) {
    MemberChange adding = MemberChange.adding(Value.ref(set), Value.newRef("it"));
    return sim.commit(Changes.change().create("it", "Asset", fields).members(adding))
        .ids()
        .get("it");
  }

  static long member(SimulatedEngine sim, long set, long key) {
    return member(sim, set, Map.of("key", Value.of(key)));
  }

  static QueryResult query(SimulatedEngine sim, String transaction, Search search) {
    return sim.engine.query(
        QueryRequest.of(search).withFetch(it -> it.withTransaction(transaction)));
  }

  static List<Long> find(SimulatedEngine sim, long set, String query) {
    return query(sim, null, Search.in(set, query).withLimit(10_000)).matches().ids();
  }

  static SetStatus.Index status(SimulatedEngine sim, long set, String index) {
    return sim.engine.indexes(set).indexes().get(index);
  }

  /** The keys of the stored pages. */
  static List<String> pages(SimulatedEngine sim) {
    return sim.storage.entryKeys().stream().filter(key -> key.startsWith("keys/page/")).toList();
  }

  private static List<Value> refs(long... ids) {
    return LongStream.of(ids).mapToObj(Value::ref).toList();
  }
}
