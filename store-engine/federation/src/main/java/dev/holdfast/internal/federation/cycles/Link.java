package dev.holdfast.internal.federation.cycles;

import dev.holdfast.internal.engine.format.ByteSink;
import dev.holdfast.internal.engine.format.ByteSource;
import java.util.Collection;
import java.util.LinkedHashSet;
import java.util.Set;

/** A reference between services: a stub at its holder, and a scion at its target's service. */
public record Link(String holder, Place target) {
  static Set<Link> readAll(ByteSource in) {
    Set<Link> links = new LinkedHashSet<>();
    for (int count = in.nextCount(); count > 0; count--) {
      links.add(readFrom(in));
    }
    return links;
  }

  static ByteSink writeAll(Collection<Link> links, ByteSink out) {
    out.putUnsigned(links.size());
    links.forEach(link -> link.writeTo(out));
    return out;
  }

  static Link readFrom(ByteSource in) {
    return new Link(in.nextText(), Place.readFrom(in));
  }

  ByteSink writeTo(ByteSink out) {
    return target.writeTo(out.putText(holder));
  }
}
