package dev.holdfast.internal.offline.sync;

import dev.holdfast.internal.blob.BlobForm;
import dev.holdfast.internal.engine.format.IdSet;
import dev.holdfast.internal.engine.format.LongList;
import dev.holdfast.internal.engine.state.Surroundings;
import dev.holdfast.internal.offline.local.Bookmark;
import dev.holdfast.internal.offline.local.LocalStore;
import dev.holdfast.internal.store.FetchRequest;
import dev.holdfast.internal.store.Graph;
import dev.holdfast.internal.store.ObjectVersion;
import dev.holdfast.internal.store.Transaction;
import java.util.List;
import java.util.OptionalLong;
import java.util.function.Consumer;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/**
 * Moves a replica on to the server's latest state, in one write together with the outbox merged
 * into it. So the copies never mix two states.
 */
final class Puller {
  private static final int FETCHED_AT_ONCE = 4_096;

  /**
   * What a pull does beside that.
   *
   * @param stale copies to fetch whether or not the server names them
   * @param wanted fetched from the very state that the replica moves to
   */
  record Plan(IdSet stale, @Nullable Consumer<Rebase> orders, @Nullable FetchRequest wanted) {
    static final Plan PLAIN = new Plan(new IdSet(), null, null);

    static Plan rebasing(Consumer<Rebase> orders) {
      return new Plan(new IdSet(), orders, null);
    }
  }

  private final LocalStore store;
  private final Uplink uplink;
  private final Intake intake;
  private final Merging merging;
  private final Surroundings surroundings;

  Puller(
      LocalStore store, Uplink uplink, Intake intake, Merging merging, Surroundings surroundings) {
    this.store = store;
    this.uplink = uplink;
    this.intake = intake;
    this.merging = merging;
    this.surroundings = surroundings;
  }

  void pull(Plan plan) {
    Bookmark mark = store.bookmark();
    Transaction snapshot = uplink.begin(OptionalLong.of(mark.serverSeq));
    try {
      IdSet stale = changedCopies(snapshot);
      List.of(plan.stale(), mark.aheadOfServer, mark.unsure)
          .forEach(
              more ->
                  more.forEach(
                      id -> {
                        if (isCopied(id)) {
                          stale.add(id);
                        }
                      }));
      if (snapshot.seq() != mark.serverSeq
          || !mark.settledIn
          || mark.orderUpset
          || !stale.isEmpty()
          || !mark.unsure.isEmpty()
          || plan.orders() != null) {
        rebase(snapshot, stale, plan);
      }
      if (plan.wanted() != null) {
        intake.takeIn(uplink.fetch(plan.wanted().withTransaction(snapshot.id())));
      }
    } finally {
      uplink.rollback(snapshot.id());
    }
  }

  private void rebase(Transaction snapshot, IdSet stale, Plan plan) {
    Function<long[], Graph> fetcher =
        ids ->
            uplink.fetch(
                FetchRequest.of(LongList.boxed(ids))
                    .withLimit(ids.length)
                    .withTransaction(snapshot.id()));
    Rebase rebase = new Rebase(store, merging, id -> fetcher.apply(new long[] {id}));
    while (!stale.isEmpty()) {
      Graph graph = fetcher.apply(stale.first(FETCHED_AT_ONCE));
      graph.objects().forEach(object -> stale.remove(object.id()));
      rebase.takeTheirs(graph);
    }
    if (plan.orders() != null) {
      plan.orders().accept(rebase);
    }
    long now = surroundings.clock().millis();
    rebase.run(
        change -> {
          if (!change.bookmark().aheadOfServer.isEmpty() || change.bookmark().hasForgottenLoss) {
            rebase.shelveWhatTheServerLost(change, now);
          }
          change.seq();
          Bookmark next = change.bookmark();
          next.serverSeq = snapshot.seq();
          next.lastSyncMillis = now;
          next.settledIn = true;
          next.sent = null;
          next.unsure.clear();
          next.orderUpset = false;
          next.aheadOfServer.clear();
          next.partedSeq = Long.MAX_VALUE;
          next.hasForgottenLoss = false;
        });
  }

  private IdSet changedCopies(Transaction snapshot) {
    IdSet stale = new IdSet();
    List<ObjectVersion> changed = snapshot.changed();
    if (changed != null) {
      for (ObjectVersion object : changed) {
        long id = store.ids().toLocal(object.id());
        if (isCopied(id) && store.ids().serverVersionOf(store.require(id)) != object.version()) {
          stale.add(id);
        }
      }
      return stale;
    }
    for (long serverId : uplink.changesSoFar(surroundings).changed()) {
      long id = store.ids().toLocal(serverId);
      // Without versions, its own pushes count as changes too. The large ones never change.
      if (isCopied(id)
          && !store.require(id).record().type(store.names()).equals(BlobForm.CHUNK_TYPE)) {
        stale.add(id);
      }
    }
    return stale;
  }

  private boolean isCopied(long id) {
    return store.ids().isOnServer(id) && store.copy(id) != null;
  }
}
