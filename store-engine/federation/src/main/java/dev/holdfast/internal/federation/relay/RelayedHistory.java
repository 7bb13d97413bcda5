package dev.holdfast.internal.federation.relay;

import dev.holdfast.internal.store.ObjectService;
import dev.holdfast.internal.store.commit.CommitResult;
import dev.holdfast.internal.store.commit.Provenance;
import dev.holdfast.internal.store.error.StoreException;
import dev.holdfast.internal.store.history.CommitChanges;
import dev.holdfast.internal.store.history.CommitRange;
import dev.holdfast.internal.store.history.History;
import dev.holdfast.internal.store.history.HistoryWindow;
import dev.holdfast.internal.store.history.LoggedCommit;
import dev.holdfast.internal.store.history.Versions;
import java.time.Duration;
import java.util.List;
import java.util.OptionalLong;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/**
 * The owner's history, as a relay's clients see it. A relay keeps none itself, and its token has no
 * right to change what the owner keeps. Thread-safe.
 *
 * @param afterUndo brings the mirror up to date, so that a client reads its own undo
 */
record RelayedHistory(Upstream upstream, Runnable afterUndo) implements History {
  /** Makes a call of the upstream for a client of the relay. */
  interface Upstream {
    <T> T call(Function<ObjectService, T> call);

    /**
     * Brings the mirror up to the upstream, or refuses an upstream that has another past by now.
     */
    void follow();
  }

  @Override
  public HistoryWindow window() {
    return read(history -> history.window());
  }

  @Override
  public List<LoggedCommit> commits(CommitRange range) {
    return read(history -> history.commits(range));
  }

  @Override
  public CommitChanges changesOf(long seq, @Nullable String after, int limit) {
    return read(history -> history.changesOf(seq, after, limit));
  }

  @Override
  public Versions versionsOf(long id, OptionalLong before, int limit) {
    return read(history -> history.versionsOf(id, before, limit));
  }

  @Override
  public CommitResult undo(long seq, Provenance provenance, @Nullable String idempotencyKey) {
    upstream.follow();
    CommitResult result =
        upstream.call(service -> service.history().undo(seq, provenance, idempotencyKey));
    afterUndo.run();
    return result;
  }

  @Override
  public HistoryWindow keep(Duration keep) {
    throw forTheOwner();
  }

  @Override
  public boolean tag(String name, OptionalLong seq) {
    throw forTheOwner();
  }

  @Override
  public void untag(String name) {
    throw forTheOwner();
  }

  @Override
  public boolean erase(long id, Provenance provenance) {
    throw forTheOwner();
  }

  /** The mirror then has each commit that the answer names, as clients expect of a service. */
  private <T> T read(Function<History, T> reading) {
    T answer = upstream.call(service -> reading.apply(service.history()));
    upstream.follow();
    return answer;
  }

  private static StoreException forTheOwner() {
    return StoreException.invalid(
        "a relay keeps no history of its own; change that at the service that owns the objects");
  }
}
