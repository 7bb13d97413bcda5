package dev.holdfast.internal.federation.cycles;

import dev.holdfast.internal.engine.format.ByteSink;
import dev.holdfast.internal.engine.format.ByteSource;
import java.util.LinkedHashSet;
import java.util.Set;

/** A reference between services: a stub at its holder, and a scion at its target's service. */
public record PeerLink(String holder, GlobalId target) {
  static Set<PeerLink> readAll(ByteSource in) {
    return new LinkedHashSet<>(in.nextList(PeerLink::readFrom));
  }

  static PeerLink readFrom(ByteSource in) {
    return new PeerLink(in.nextText(), GlobalId.readFrom(in));
  }

  ByteSink writeTo(ByteSink out) {
    return target.writeTo(out.putText(holder));
  }
}
