package dev.holdfast.internal.federation.cycles;

import dev.holdfast.internal.engine.format.ByteSink;
import dev.holdfast.internal.engine.format.ByteSource;
import java.util.List;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/**
 * One search for cycles, as every service in it knows it.
 *
 * @param automatic whether it spares young objects, as automatic collections do
 * @param suspect the one object that it is about, if any
 */
record CycleSearch(String id, boolean automatic, @Nullable GlobalId suspect) {
  static CycleSearch readFrom(ByteSource in) {
    return new CycleSearch(
        in.nextText(), in.nextFlag(), in.nextFlag() ? GlobalId.readFrom(in) : null);
  }

  /** The start of a message about it. */
  ByteSink begin() {
    ByteSink out = new ByteSink().putText(id).putFlag(automatic).putFlag(suspect != null);
    return suspect == null ? out : suspect.writeTo(out);
  }

  /** The scions of its first service that it starts from. */
  Set<PeerLink> suspectsIn(Summary own) {
    return (suspect == null ? own : own.slice(List.of(), List.of(suspect))).scions.keySet();
  }
}
