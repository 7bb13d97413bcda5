package dev.holdfast.internal.engine.collector;

/** What the collector knows beyond the stored graph. Each engine needs its own. */
public record CollectorTables(
    PrunedReferenceTable prt, CreatedObjectTable cot, RelinkBarrier barrier) {
  public CollectorTables() {
    this(new PrunedReferenceTable(), new CreatedObjectTable(), new RelinkBarrier());
  }
}
