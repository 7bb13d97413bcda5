package dev.holdfast.internal.benchmarks.trial;

import dev.holdfast.internal.engine.collector.CollectorTables;
import dev.holdfast.internal.engine.collector.CreatedObjectTable;
import dev.holdfast.internal.engine.collector.Holdings;
import dev.holdfast.internal.engine.collector.IncomingReferences;
import dev.holdfast.internal.engine.collector.PrunedReferenceTable;
import dev.holdfast.internal.engine.collector.RelinkBarrier;
import dev.holdfast.internal.engine.format.IdSet;
import dev.holdfast.internal.engine.past.Past;
import dev.holdfast.internal.engine.peer.PeerReferences;
import dev.holdfast.internal.engine.state.Batch;
import dev.holdfast.internal.engine.state.Store;
import dev.holdfast.internal.store.collector.Holder;
import java.util.NavigableMap;
import java.util.NavigableSet;
import java.util.TreeMap;

/** Collector tables that record nothing. A store that has them must never collect. */
final class IdleTables {
  private IdleTables() {}

  static CollectorTables of(Store store) {
    return new CollectorTables(
        new PrunedReferenceTable() {
          @Override
          public void add(IdSet targets, NavigableSet<Long> openSeqs) {}
        },
        new CreatedObjectTable(store) {
          @Override
          public void add(Holder transaction, Entry entry) {}
        },
        new IncomingReferences(store) {
          @Override
          public void note(Batch batch) {}
        },
        new Holdings() {
          @Override
          public NavigableMap<Long, IdSet> of(String replica) {
            return new TreeMap<>();
          }
        },
        new RelinkBarrier() {
          @Override
          public void shade(Batch batch) {}
        },
        new PeerReferences(store),
        new Past(store));
  }
}
