package dev.holdfast.internal.engine.collector;

import dev.holdfast.internal.engine.border.Border;
import dev.holdfast.internal.engine.state.Store;

/** What the collector knows beyond the stored graph. Each engine needs its own. */
public record CollectorTables(
    PrunedReferenceTable prt,
    CreatedObjectTable cot,
    IncomingReferences irl,
    Holdings holdings,
    RelinkBarrier barrier,
    Border border) {

  public CollectorTables(Store store) {
    this(
        new PrunedReferenceTable(),
        new CreatedObjectTable(),
        new IncomingReferences(store),
        new Holdings(),
        new RelinkBarrier(),
        new Border(store));
  }
}
