package dev.holdfast.internal.offline.sync;

import dev.holdfast.internal.blob.BlobForm;
import dev.holdfast.internal.engine.format.IdSet;
import dev.holdfast.internal.engine.format.LongList;
import dev.holdfast.internal.engine.state.RuntimeEnvironment;
import dev.holdfast.internal.offline.local.LocalStore;
import dev.holdfast.internal.offline.local.SyncPosition;
import dev.holdfast.internal.store.commit.Transaction;
import dev.holdfast.internal.store.fetch.FetchRequest;
import dev.holdfast.internal.store.fetch.Graph;
import dev.holdfast.internal.store.object.ObjectVersion;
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
  private final ServerConnection connection;
  private final FetchedCopyWriter copyWriter;
  private final MergeSettings mergeSettings;
  private final RuntimeEnvironment environment;

  Puller(
      LocalStore store,
      ServerConnection connection,
      FetchedCopyWriter copyWriter,
      MergeSettings mergeSettings,
      RuntimeEnvironment environment) {
    this.store = store;
    this.connection = connection;
    this.copyWriter = copyWriter;
    this.mergeSettings = mergeSettings;
    this.environment = environment;
  }

  void pull(Plan plan) {
    SyncPosition mark = store.position();
    Transaction snapshot = connection.begin(OptionalLong.of(mark.serverSeq));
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
        copyWriter.takeIn(connection.fetch(plan.wanted().withTransaction(snapshot.id())));
      }
    } finally {
      connection.rollback(snapshot.id());
    }
  }

  private void rebase(Transaction snapshot, IdSet stale, Plan plan) {
    Function<long[], Graph> fetcher =
        ids ->
            connection.fetch(
                FetchRequest.of(LongList.boxed(ids))
                    .withLimit(ids.length)
                    .withTransaction(snapshot.id()));
    Rebase rebase = new Rebase(store, mergeSettings, id -> fetcher.apply(new long[] {id}));
    while (!stale.isEmpty()) {
      Graph graph = fetcher.apply(stale.first(FETCHED_AT_ONCE));
      graph.objects().forEach(object -> stale.remove(object.id()));
      rebase.takeTheirs(graph);
    }
    if (plan.orders() != null) {
      plan.orders().accept(rebase);
    }
    long now = environment.clock().millis();
    rebase.run(
        change -> {
          if (!change.position().aheadOfServer.isEmpty() || change.position().hasForgottenLoss) {
            rebase.shelveWhatTheServerLost(change, now);
          }
          change.seq();
          SyncPosition next = change.position();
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
    for (long serverId : connection.changesSoFar(environment).changed()) {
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
