package dev.holdfast.internal.engine;

import dev.holdfast.internal.engine.format.IdSet;
import dev.holdfast.internal.engine.format.PackedObjects;
import dev.holdfast.internal.engine.registration.HoldingsRecorder;
import dev.holdfast.internal.engine.sets.MemberFeed;
import dev.holdfast.internal.engine.sets.SetSearch;
import dev.holdfast.internal.engine.state.Store;
import dev.holdfast.internal.engine.state.View;
import dev.holdfast.internal.engine.transaction.Transactions;
import dev.holdfast.internal.store.fetch.FetchRequest;
import dev.holdfast.internal.store.fetch.Graph;
import dev.holdfast.internal.store.fetch.QueryRequest;
import dev.holdfast.internal.store.fetch.QueryResult;
import dev.holdfast.internal.store.query.Matches;
import dev.holdfast.internal.store.query.Members;
import dev.holdfast.internal.store.query.MembersRequest;
import dev.holdfast.internal.store.query.QueryCheck;
import dev.holdfast.internal.store.query.Search;
import dev.holdfast.internal.store.query.SetStatus;
import java.util.OptionalLong;
import java.util.function.BooleanSupplier;
import java.util.function.LongPredicate;
import org.jspecify.annotations.Nullable;

/** Answers what clients read, from one view, and holds what it sends for them. Thread-safe. */
record ClientReads(Store store, Transactions transactions, HoldingsRecorder holdingsRecorder) {

  Graph fetch(FetchRequest request) {
    try (View view = open(request.epoch(), request.replica(), request.transaction())) {
      return fetch(view, request);
    }
  }

  QueryResult query(QueryRequest request, BooleanSupplier isWanted) {
    FetchRequest fetch = request.fetch();
    Search search = request.search();
    try (View view = open(fetch.epoch(), fetch.replica(), fetch.transaction())) {
      SetSearch searching = ViewSource.search(store, view, search, isWanted);
      Matches matches = searching.run();
      if (fetch.transaction() != null && request.checked() && view.seq() == view.openedAt()) {
        transactions.hold(fetch.transaction(), new IdSet(), IdSet.of(search.id()));
        transactions.noteQuery(fetch.transaction(), QueryCheck.of(search, view.seq(), matches));
      }
      return new QueryResult(fetch(view, request.fetchOf(matches)), matches, searching.plan());
    }
  }

  Members members(MembersRequest request) {
    try (View view = open(request.epoch(), request.replica(), request.transaction())) {
      IdSet sets = IdSet.copyOf(request.sets().stream().filter(view.sets()::isSet).toList());
      for (long set : sets.toArray()) {
        if (!view.tryPin(set)) {
          sets.remove(set);
        }
      }
      MemberFeed feed = new MemberFeed(view.sets(), sets, request);
      if (request.transaction() != null) {
        transactions.hold(request.transaction(), new IdSet(), feed.sent());
      }
      return feed.page(
          view.seq(),
          request.replica() == null
              ? OptionalLong.empty()
              : OptionalLong.of(holdingsRecorder.holdFetched(request.replica(), feed.sent())));
    }
  }

  SetStatus indexes(long set) {
    try (View view = store.view(View.FETCH)) {
      view.pin(new long[] {set});
      view.sets().checkSet(set);
      return view.sets().statusOf(set);
    }
  }

  private View open(
      @Nullable String epoch, @Nullable String replica, @Nullable String transaction) {
    store.checkGuard(epoch);
    if (replica != null) {
      holdingsRecorder.registry().check(replica);
    }
    return transaction == null ? store.view(View.FETCH) : transactions.view(transaction);
  }

  private Graph fetch(View view, FetchRequest request) {
    String replica = request.replica();
    String transaction = request.transaction();
    if (replica != null && !view.sets().ids().isEmpty()) {
      holdingsRecorder
          .registry()
          .checkKnowsSets(replica, request.omit().contains(FetchRequest.Omission.MEMBERS));
    }
    LongPredicate known =
        transaction != null && request.omit().contains(FetchRequest.Omission.SENT)
            ? transactions.sentTo(transaction)
            : id -> false;
    Fetch fetch = new Fetch(ViewSource.pinning(store, view, request), request, known);
    Graph graph = fetch.run(view.seq(), store.header().epoch());
    if (transaction != null) {
      transactions.hold(transaction, fetch.objectIds(), fetch.sent());
    }
    if (replica == null) {
      return graph;
    }
    long stamp =
        holdingsRecorder.holdFetched(
            replica, fetch.sent(), PackedObjects.in(graph), fetch.crossing());
    return new Graph(
        graph.seq(), graph.epoch(), OptionalLong.of(stamp), graph.objects(), graph.frontier());
  }
}
