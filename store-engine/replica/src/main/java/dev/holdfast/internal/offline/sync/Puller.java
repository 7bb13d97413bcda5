package dev.holdfast.internal.offline.sync;

import dev.holdfast.internal.blob.BlobForm;
import dev.holdfast.internal.engine.Pull;
import dev.holdfast.internal.engine.format.IdSet;
import dev.holdfast.internal.engine.state.RuntimeEnvironment;
import dev.holdfast.internal.offline.local.LocalCopy;
import dev.holdfast.internal.offline.local.LocalStore;
import dev.holdfast.internal.offline.local.MergeResult;
import dev.holdfast.internal.offline.local.SyncPosition;
import dev.holdfast.internal.store.fetch.FetchRequest;
import java.util.Arrays;
import java.util.List;
import java.util.OptionalLong;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/**
 * Moves a replica to the server's latest state, and merges the outbox into that state. Both take
 * effect in one step, so the copies never mix two states.
 */
record Puller(
    LocalStore store,
    ServerConnection connection,
    FetchedCopyWriter copyWriter,
    MergeSettings mergeSettings,
    int workBytes,
    RuntimeEnvironment environment) {

  /**
   * Extra work for one pull.
   *
   * @param stale copies to fetch even if the server does not list them as changed
   * @param wanted a fetch to make from the same snapshot that the replica moves to
   * @param sets indexed sets whose members the replica is to know from now on
   */
  record Plan(
      IdSet stale,
      @Nullable Consumer<Rebase> rebaseSetup,
      @Nullable FetchRequest wanted,
      IdSet sets) {
    static final Plan PLAIN = refreshing(new IdSet());

    static Plan rebasing(Consumer<Rebase> rebaseSetup) {
      return new Plan(new IdSet(), rebaseSetup, null, new IdSet());
    }

    static Plan refreshing(IdSet stale) {
      return new Plan(stale, null, null, new IdSet());
    }

    static Plan fetching(FetchRequest wanted) {
      return new Plan(new IdSet(), null, wanted, new IdSet());
    }

    static Plan completing(IdSet sets) {
      return new Plan(new IdSet(), null, null, sets);
    }
  }

  void pull(Plan plan) {
    SyncPosition position = store.position();
    try (Pull pull = new Pull(connection, position.serverSeq)) {
      IdSet stale = changedCopies(pull);
      for (IdSet more : List.of(plan.stale(), position.aheadOfServer, position.unsure)) {
        Arrays.stream(more.toArray()).filter(this::isCopied).forEach(stale::add);
      }
      if (pull.snapshot().seq() != position.serverSeq
          || !position.settledIn
          || position.orderUpset
          || !stale.isEmpty()
          || !position.unsure.isEmpty()
          || !plan.sets().isEmpty()
          || plan.rebaseSetup() != null) {
        rebase(pull, stale, plan);
      }
      if (plan.wanted() != null) {
        copyWriter.takeIn(pull.fetch(plan.wanted()));
      }
    }
  }

  private void rebase(Pull pull, IdSet stale, Plan plan) {
    MemberPull members = new MemberPull(store, connection, pull);
    members.read(plan.sets());
    MergeResult result = new MergeResult(store, workBytes);
    Rebase rebase =
        new Rebase(store, mergeSettings, result, members, id -> pull.fetchSome(IdSet.of(id), 0));
    pull.fetchAll(stale, rebase::takeTheirs);
    pull.fetchAll(members.newcomers(), result::addFetched);
    if (plan.rebaseSetup() != null) {
      plan.rebaseSetup().accept(rebase);
    }
    long now = environment.clock().millis();
    rebase.run(
        batch -> {
          batch.seq();
          members.write(batch);
          SyncPosition next = batch.position();
          next.serverSeq = pull.snapshot().seq();
          next.lastSyncMillis = now;
          next.settledIn = true;
          next.sent = null;
          next.unsure.clear();
          next.orderUpset = false;
          next.aheadOfServer.clear();
          next.partedSeq = Long.MAX_VALUE;
          next.hasForgottenLoss = false;
        },
        now);
  }

  private IdSet changedCopies(Pull pull) {
    IdSet stale = new IdSet();
    pull.forEachChanged(
        (serverId, version) -> {
          long id = store.ids().toLocal(serverId);
          if (isCopied(id) && isOutdated(store.require(id), version)) {
            stale.add(id);
          }
        });
    return stale;
  }

  /**
   * If the server tells no version, every listed copy is outdated, even after the replica's own
   * push. Only blob chunks are skipped, because they are large and never change.
   */
  private boolean isOutdated(LocalCopy copy, OptionalLong version) {
    return version.isPresent()
        ? store.ids().serverVersionOf(copy) != version.getAsLong()
        : !copy.record().type(store.names()).equals(BlobForm.CHUNK_TYPE);
  }

  private boolean isCopied(long id) {
    return store.ids().isOnServer(id) && store.copy(id) != null;
  }
}
