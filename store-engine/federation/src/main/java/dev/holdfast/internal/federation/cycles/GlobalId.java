package dev.holdfast.internal.federation.cycles;

import dev.holdfast.internal.engine.format.ByteSink;
import dev.holdfast.internal.engine.format.ByteSource;
import dev.holdfast.internal.engine.format.IdSet;

/** An object, by the identity of its service. */
public record GlobalId(String service, long id) {
  static GlobalId readFrom(ByteSource in) {
    GlobalId place = new GlobalId(in.nextText(), in.nextUnsigned());
    if (place.id < 0 || place.id >= IdSet.ID_LIMIT) {
      throw ByteSource.malformed("an id is out of range");
    }
    return place;
  }

  ByteSink writeTo(ByteSink out) {
    return out.putText(service).putUnsigned(id);
  }
}
