package dev.holdfast.internal.federation.relay;

import dev.holdfast.internal.engine.format.FieldDeltas;
import dev.holdfast.internal.engine.format.IdSet;
import dev.holdfast.internal.engine.format.LongList;
import dev.holdfast.internal.store.commit.Transaction;
import dev.holdfast.internal.store.fetch.FetchRequest;
import dev.holdfast.internal.store.fetch.Graph;
import dev.holdfast.internal.store.fetch.QueryRequest;
import dev.holdfast.internal.store.fetch.Snapshot;
import dev.holdfast.internal.store.object.Limits;
import dev.holdfast.internal.store.object.StoredObject;
import dev.holdfast.internal.store.query.IndexDefinition;
import dev.holdfast.internal.store.query.Matches;
import dev.holdfast.internal.store.query.Members;
import dev.holdfast.internal.store.query.MembersRequest;
import dev.holdfast.internal.store.query.Search;
import dev.holdfast.internal.store.query.SetStatus;
import dev.holdfast.store.Value;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.function.BooleanSupplier;
import java.util.function.Consumer;
import java.util.function.LongConsumer;

/** A kept state that a relay reads from its upstream, through one transaction there. */
record UpstreamSnapshot(RelayedHistory.Upstream upstream, Transaction transaction, Runnable onClose)
    implements Snapshot {
  private static final int PAGE_OBJECTS = 4_096;

  @Override
  public long seq() {
    return transaction.seq();
  }

  @Override
  public StoredObject read(long id) {
    return fetch(FetchRequest.of(id)).objects().get(0);
  }

  @Override
  public Graph fetch(FetchRequest request) {
    return upstream.call(service -> service.fetch(request.withTransaction(transaction.id())));
  }

  @Override
  public void forEachReachable(Consumer<StoredObject> visitor) {
    IdSet waiting = reachable(IdSet.of(StoredObject.ROOTS_ID));
    waiting.remove(StoredObject.ROOTS_ID);
    drain(waiting, visitor);
  }

  @Override
  public long[] members(long set, long from, int limit) {
    LongList found = new LongList();
    String after = set + "-" + Math.min(Math.max(from, 0), IdSet.ID_LIMIT);
    while (after != null && found.size() < limit) {
      MembersRequest request =
          MembersRequest.of(List.of(set), 0).withTransaction(transaction.id()).withAfter(after);
      Members page = upstream.call(service -> service.members(request));
      page.ranges().stream()
          .flatMap(range -> range.members().stream())
          .filter(id -> id >= from)
          .limit((long) limit - found.size())
          .forEach(found::add);
      after = page.next();
    }
    return found.toArray();
  }

  /** A kept state has no indexes. */
  @Override
  public SetStatus indexes(long set) {
    boolean isSet = read(set).type().equals(IndexDefinition.SET_TYPE);
    return new SetStatus(
        isSet
            ? search(Search.in(set, "").withLimit(0).withCount(true), () -> true).count().orElse(0)
            : 0,
        Map.of());
  }

  @Override
  public Matches search(Search search, BooleanSupplier isWanted) {
    QueryRequest request =
        QueryRequest.of(search).withFetch(fetch -> fetch.withTransaction(transaction.id()));
    return upstream.call(service -> service.query(request, isWanted)).matches();
  }

  @Override
  public long countReachable(Set<String> roots) {
    Map<String, Value> all = read(StoredObject.ROOTS_ID).fields();
    IdSet named = new IdSet();
    roots.forEach(
        name ->
            FieldDeltas.forEachTarget(
                Map.of(name, all.getOrDefault(name, Value.NULL)), named::add));
    return reachable(named).size();
  }

  @Override
  public void close() {
    onClose.run();
  }

  private IdSet reachable(IdSet seen) {
    IdSet waiting = seen.copy();
    LongConsumer reach =
        id -> {
          if (seen.add(id)) {
            waiting.add(id);
          }
        };
    drain(
        waiting,
        object -> {
          FieldDeltas.forEachTarget(object.fields(), reach);
          long[] some =
              object.type().equals(IndexDefinition.SET_TYPE)
                  ? members(object.id(), 0, Limits.FETCH_OBJECTS)
                  : new long[0];
          for (;
              some.length > 0;
              some = members(object.id(), some[some.length - 1] + 1, Limits.FETCH_OBJECTS)) {
            Arrays.stream(some).forEach(reach);
          }
        });
    return seen;
  }

  /** Reads the waiting objects, lowest ids first. The visitor may add ids. */
  private void drain(IdSet waiting, Consumer<StoredObject> visitor) {
    while (!waiting.isEmpty()) {
      List<StoredObject> objects =
          fetch(
                  FetchRequest.of(LongList.boxed(waiting.first(PAGE_OBJECTS)))
                      .withLimit(PAGE_OBJECTS))
              .objects();
      objects.forEach(object -> waiting.remove(object.id()));
      objects.forEach(visitor);
    }
  }
}
