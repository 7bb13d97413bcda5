package dev.holdfast.internal.engine;

import dev.holdfast.internal.engine.collector.CollectorTables;
import dev.holdfast.internal.engine.collector.GarbageCollector;
import dev.holdfast.internal.engine.format.IdSet;
import dev.holdfast.internal.engine.indexing.IndexUpkeep;
import dev.holdfast.internal.engine.peer.PeerReferences;
import dev.holdfast.internal.engine.peer.PeerTable;
import dev.holdfast.internal.engine.peer.Scions;
import dev.holdfast.internal.engine.peer.Stubs;
import dev.holdfast.internal.engine.registration.ClientRegistry;
import dev.holdfast.internal.engine.registration.HoldingsRecorder;
import dev.holdfast.internal.engine.registration.RelayClientTransfer;
import dev.holdfast.internal.engine.state.Batch;
import dev.holdfast.internal.engine.state.Store;
import dev.holdfast.internal.engine.state.Writer;
import dev.holdfast.internal.store.spi.Scheduler;
import java.util.function.Consumer;

/** An engine's parts, for the federation module. */
public record EngineParts(
    Store store,
    Writer writer,
    CollectorTables tables,
    GarbageCollector collector,
    ClientRegistry registry,
    HoldingsRecorder holdingsRecorder,
    IndexUpkeep indexUpkeep,
    Scheduler.Lane timer) {
  public PeerReferences peerReferences() {
    return tables.peerReferences();
  }

  public Stubs stubs() {
    return peerReferences().stubs();
  }

  public Scions scions() {
    return peerReferences().scions();
  }

  public PeerTable peers() {
    return peerReferences().peers();
  }

  public RelayClientTransfer relayClients() {
    return new RelayClientTransfer(store, writer, registry, tables);
  }

  /** Notes that the batch takes away a peer's scions. */
  public void releaseScions(IdSet released, Batch batch) {
    batch.onPublish(
        () -> {
          if (!released.isEmpty()) {
            scions().noteRelease();
          }
          collector.released(released);
          store.cuts().addReleased(store.position().seq(), released);
        });
  }

  /** Runs a job alone in its batch and under the store's lock, and waits until it is durable. */
  public <T> T write(Writer.Job<T> job) {
    return writer.awaitNonCommit(writer.submitLocked(job));
  }

  /** As {@link #write}, for a job without a result. */
  public void run(Consumer<Batch> job) {
    write(Writer.Job.of(job));
  }
}
