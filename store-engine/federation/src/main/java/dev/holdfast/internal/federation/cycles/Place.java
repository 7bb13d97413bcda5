package dev.holdfast.internal.federation.cycles;

import dev.holdfast.internal.engine.format.ByteSink;
import dev.holdfast.internal.engine.format.ByteSource;

/** An object, by the identity of its service. */
public record Place(String service, long id) {
  static Place readFrom(ByteSource in) {
    return new Place(in.nextText(), in.nextUnsigned());
  }

  ByteSink writeTo(ByteSink out) {
    return out.putText(service).putUnsigned(id);
  }
}
