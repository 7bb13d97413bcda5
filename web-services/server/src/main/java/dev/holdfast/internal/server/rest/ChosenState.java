package dev.holdfast.internal.server.rest;

import dev.holdfast.internal.store.ObjectStore;
import dev.holdfast.internal.store.error.StoreException;
import dev.holdfast.internal.store.fetch.FetchRequest;
import dev.holdfast.internal.store.fetch.Graph;
import dev.holdfast.internal.store.fetch.Snapshot;
import dev.holdfast.internal.store.history.AsOf;
import jakarta.ws.rs.QueryParam;
import org.jspecify.annotations.Nullable;

/** The query parameters that say which state a route reads: by default, the latest. */
public class ChosenState {
  @QueryParam("transaction")
  @Nullable String transaction;

  @QueryParam("asOf")
  @Nullable String asOf;

  /** The state of a transaction, or else the latest. */
  static ChosenState of(@Nullable String transaction) {
    ChosenState state = new ChosenState();
    state.transaction = transaction;
    return state;
  }

  boolean isLatest() {
    return transaction == null && asOf == null;
  }

  /** Names the state that it has read for good, since a tag may move and a time may be ahead. */
  ChosenState fixedAt(long seq) {
    ChosenState fixed = of(transaction);
    fixed.asOf = asOf == null ? null : Long.toString(seq);
    return fixed;
  }

  Snapshot openIn(GuardedService service) {
    if (transaction != null && asOf != null) {
      throw StoreException.invalid("give either transaction or asOf");
    }
    if (transaction != null) {
      return service.snapshotOf(transaction);
    }
    ObjectStore store = service.use().store();
    // The plus of an offset arrives as a space, unless the client has encoded it.
    return asOf == null ? store.snapshot() : store.snapshot(AsOf.parse(asOf.replace(' ', '+')));
  }

  /** A transaction comes to hold what is fetched, as it does with a fetch that names it. */
  Graph fetch(GuardedService service, FetchRequest request) {
    if (asOf == null) {
      return service.fetch(request.withTransaction(transaction));
    }
    try (Snapshot snapshot = openIn(service)) {
      return service.meters().fetch(() -> snapshot.fetch(request));
    }
  }
}
