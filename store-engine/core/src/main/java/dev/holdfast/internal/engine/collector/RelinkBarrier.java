package dev.holdfast.internal.engine.collector;

import dev.holdfast.internal.engine.format.IdSet;
import dev.holdfast.internal.engine.state.Batch;

/**
 * Notes the target of each reference that a commit adds during marking, since the marker may have
 * passed its source already. Guarded by the store's lock.
 */
public class RelinkBarrier {
  private IdSet shaded = new IdSet();

  public void shade(Batch batch) {
    batch.forEachLink((source, target) -> shaded.add(target));
    shaded.addAll(batch.linkedWhileStaged());
  }

  IdSet drain() {
    IdSet drained = shaded;
    shaded = new IdSet();
    return drained;
  }
}
