package dev.holdfast.internal.engine;

import dev.holdfast.internal.engine.border.Border;
import dev.holdfast.internal.engine.collector.CollectorTables;
import dev.holdfast.internal.engine.collector.GarbageCollector;
import dev.holdfast.internal.engine.replica.HoldingsLedger;
import dev.holdfast.internal.engine.replica.Replicas;
import dev.holdfast.internal.engine.state.Store;
import dev.holdfast.internal.engine.state.Writer;
import dev.holdfast.internal.store.OutcomeUnknownException;
import dev.holdfast.internal.store.StoreException;
import dev.holdfast.internal.store.spi.Scheduler;

/** An engine's parts, for the federation module. */
public record Port(
    Store store,
    Writer writer,
    CollectorTables tables,
    GarbageCollector collector,
    Replicas replicas,
    HoldingsLedger ledger,
    Scheduler.Lane timer) {
  public Border border() {
    return tables.border();
  }

  /** Runs a job alone in its batch and under the store's lock, and waits until that is durable. */
  public <T> T write(Writer.Job<T> job) {
    try {
      return store.surroundings().await(writer.submitLocked(job));
    } catch (OutcomeUnknownException e) {
      // It is no client's commit that is in doubt.
      throw new StoreException(e.code(), e.getMessage(), e);
    }
  }
}
