package dev.holdfast.internal.federation.cycles;

import dev.holdfast.internal.engine.format.ByteSink;
import dev.holdfast.internal.engine.format.ByteSource;
import java.util.Collection;
import java.util.LinkedHashSet;
import java.util.Set;

/** A reference between services: a stub at its holder, and a scion at its target's service. */
public record PeerLink(String holder, GlobalId target) {
  static Set<PeerLink> readAll(ByteSource in) {
    Set<PeerLink> links = new LinkedHashSet<>();
    for (int count = in.nextCount(); count > 0; count--) {
      links.add(readFrom(in));
    }
    return links;
  }

  static ByteSink writeAll(Collection<PeerLink> links, ByteSink out) {
    out.putUnsigned(links.size());
    links.forEach(link -> link.writeTo(out));
    return out;
  }

  static PeerLink readFrom(ByteSource in) {
    return new PeerLink(in.nextText(), GlobalId.readFrom(in));
  }

  ByteSink writeTo(ByteSink out) {
    return target.writeTo(out.putText(holder));
  }
}
