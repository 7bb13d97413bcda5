package dev.holdfast.internal.federation.cycles;

import dev.holdfast.internal.engine.format.ByteSink;
import dev.holdfast.internal.engine.format.ByteSource;
import org.jspecify.annotations.Nullable;

/**
 * One search for cycles, as it is described to every service that takes part.
 *
 * @param automatic whether the search spares young objects, as automatic collections do
 * @param suspect the only object that the search is about, if any
 */
record CycleSearch(String id, boolean automatic, @Nullable GlobalId suspect) {
  static CycleSearch readFrom(ByteSource in) {
    return new CycleSearch(
        in.nextText(), in.nextFlag(), in.nextFlag() ? GlobalId.readFrom(in) : null);
  }

  /** Starts a message about this search. */
  ByteSink begin() {
    ByteSink out = new ByteSink().putText(id).putFlag(automatic).putFlag(suspect != null);
    return suspect == null ? out : suspect.writeTo(out);
  }
}
