package dev.holdfast.internal.engine.transaction;

import dev.holdfast.internal.engine.format.IdSet;
import dev.holdfast.internal.engine.indexing.PreparedKeys;
import dev.holdfast.internal.engine.sets.MemberDelta;
import dev.holdfast.internal.engine.state.Store;
import dev.holdfast.internal.engine.state.Writer;
import dev.holdfast.internal.store.error.StoreException;
import dev.holdfast.internal.store.query.QueryCheck;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.function.LongUnaryOperator;
import java.util.function.ToLongFunction;
import org.jspecify.annotations.Nullable;

/** What one transaction has staged about indexed sets, and the queries that it ran. */
final class StagedSets implements AutoCloseable {

  private final Store store;
  private final Writer writer;
  private final MemberLog log;
  private final IdSet created = new IdSet();
  private Map<Long, MemberDelta> deltas = Map.of();
  private @Nullable PreparedKeys prepared;

  // Guarded by this, since a query does not wait for the transaction's turn.
  private final List<QueryCheck> queries = new ArrayList<>();
  private long queryBytes;

  StagedSets(Store store, Writer writer) {
    this.store = store;
    this.writer = writer;
    this.log = new MemberLog(store.settings().scratchDirectory());
  }

  /** Keeps the new sets and the memberships of changes whose objects were staged. */
  void add(PreparedChanges changes, long firstId, ToLongFunction<String> labels) {
    changes.newSets().forEach(position -> created.add(firstId + position));
    log.add(changes.changes().members(), labels);
  }

  boolean hasMembers() {
    return !log.isEmpty();
  }

  /** The staged objects that are sets; not a copy. */
  IdSet created() {
    return created;
  }

  /**
   * Gets the memberships ready for the commit, once every label has its object in storage.
   *
   * @param updated the objects that the transaction updates
   */
  void finish(IdSet staged, IdSet updated, LongUnaryOperator resolver) {
    deltas = log.deltas(resolver);
    Map<Long, IdSet> unchanging = new TreeMap<>();
    IdSet changed = updated.copy();
    deltas.forEach(
        (set, delta) -> {
          unchanging.put(set, delta.added().intersection(staged).minus(updated));
          changed.addAll(delta.removed());
        });
    unchanging.values().removeIf(IdSet::isEmpty);
    if (unchanging.values().stream().mapToLong(IdSet::size).sum()
        > store.settings().stepObjects()) {
      prepared = new PreparedKeys(store, writer, unchanging);
      prepared.prepare(staged, created, changed);
    }
  }

  /** The net changes by set, after {@link #finish}. */
  Map<Long, MemberDelta> deltas() {
    return deltas;
  }

  @Nullable PreparedKeys prepared() {
    return prepared;
  }

  /** A transaction that only reads may run any number of queries, so this never fails. */
  synchronized void noteQuery(QueryCheck check) {
    queryBytes += PreparedChanges.bytesOf(check);
    if (queryBytes > store.settings().updateBytes()) {
      queries.clear();
    } else {
      queries.add(check);
    }
  }

  /** Returns the queries to check, or refuses the commit if they were too many to keep. */
  synchronized List<QueryCheck> queries() {
    if (queryBytes > store.settings().updateBytes()) {
      throw StoreException.tooLarge(
          "the queries of one transaction pass the limit of %d bytes, so it cannot commit; split it"
              .formatted(store.settings().updateBytes()));
    }
    return List.copyOf(queries);
  }

  @Override
  public void close() {
    log.close();
    if (prepared != null) {
      prepared.close();
    }
  }
}
