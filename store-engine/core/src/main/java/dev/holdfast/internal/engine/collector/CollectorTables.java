package dev.holdfast.internal.engine.collector;

import dev.holdfast.internal.engine.past.Past;
import dev.holdfast.internal.engine.peer.PeerReferences;
import dev.holdfast.internal.engine.state.Store;

/** The collector's tables beyond the stored graph. Each engine needs its own. */
public record CollectorTables(
    PrunedReferenceTable prt,
    CreatedObjectTable cot,
    IncomingReferences irl,
    Holdings holdings,
    RelinkBarrier barrier,
    PeerReferences peerReferences,
    Past past) {
  public CollectorTables(Store store) {
    this(
        new PrunedReferenceTable(),
        new CreatedObjectTable(store),
        new IncomingReferences(store),
        new Holdings(),
        new RelinkBarrier(),
        new PeerReferences(store),
        new Past(store));
  }
}
