package dev.holdfast.internal.engine.history;

import dev.holdfast.internal.engine.past.KeptStates;
import dev.holdfast.internal.engine.past.Past;
import dev.holdfast.internal.engine.past.Window;
import dev.holdfast.internal.engine.state.Store;
import dev.holdfast.internal.engine.transaction.Transactions;
import dev.holdfast.internal.store.commit.CommitResult;
import dev.holdfast.internal.store.commit.Provenance;
import dev.holdfast.internal.store.history.AsOf;
import dev.holdfast.internal.store.history.CommitChanges;
import dev.holdfast.internal.store.history.CommitRange;
import dev.holdfast.internal.store.history.History;
import dev.holdfast.internal.store.history.HistoryWindow;
import dev.holdfast.internal.store.history.LoggedCommit;
import dev.holdfast.internal.store.history.Versions;
import java.time.Duration;
import java.util.Collections;
import java.util.List;
import java.util.OptionalLong;
import org.jspecify.annotations.Nullable;

/** The history of one engine. Thread-safe. */
public final class EngineHistory implements History {
  private final Store store;
  private final Window window;
  private final Runnable checkOpen;
  private final HistoryReads reads;
  private final Undo undo;
  private final Eraser eraser;

  /** {@code checkOpen} refuses a call to an engine that is closed or has stopped. */
  public EngineHistory(
      Store store,
      Past past,
      Window window,
      Transactions transactions,
      Eraser eraser,
      Runnable checkOpen) {
    this.store = store;
    this.window = window;
    this.checkOpen = checkOpen;
    this.reads = new HistoryReads(store, past, window);
    this.undo = new Undo(store, past, window, transactions);
    this.eraser = eraser;
  }

  @Override
  public HistoryWindow window() {
    checkOpen.run();
    KeptStates kept = window.now();
    return new HistoryWindow(
        kept.keep(),
        kept.hasWindow() ? kept.floor() : store.position().seq(),
        Collections.unmodifiableMap(kept.tags()));
  }

  @Override
  public HistoryWindow keep(Duration keep) {
    checkOpen.run();
    window.keep(keep);
    return window();
  }

  @Override
  public List<LoggedCommit> commits(CommitRange range) {
    checkOpen.run();
    return reads.commits(range);
  }

  @Override
  public CommitChanges changesOf(long seq, @Nullable String after, int limit) {
    checkOpen.run();
    History.checkLimit(limit);
    return reads.changesOf(seq, after, limit);
  }

  @Override
  public Versions versionsOf(long id, OptionalLong before, int limit) {
    checkOpen.run();
    History.checkLimit(limit);
    return reads.versionsOf(id, before.orElse(Long.MAX_VALUE), limit);
  }

  @Override
  public CommitResult undo(long seq, Provenance provenance, @Nullable String idempotencyKey) {
    checkOpen.run();
    return undo.run(seq, provenance, idempotencyKey);
  }

  @Override
  public boolean tag(String name, OptionalLong seq) {
    checkOpen.run();
    return window.tag(new AsOf.Tag(name), seq);
  }

  @Override
  public void untag(String name) {
    checkOpen.run();
    window.untag(name);
  }

  @Override
  public boolean erase(long id, Provenance provenance) {
    checkOpen.run();
    return eraser.erase(id, provenance);
  }
}
