package dev.holdfast.internal.federation.cycles;

import dev.holdfast.internal.engine.format.ByteSink;
import dev.holdfast.internal.engine.format.ByteSource;
import dev.holdfast.internal.engine.format.IdSet;

/** Names an object across services, by its service's identity and its id there. */
public record GlobalId(String service, long id) {
  static GlobalId readFrom(ByteSource in) {
    GlobalId read = new GlobalId(in.nextText(), in.nextUnsigned());
    if (read.id < 0 || read.id >= IdSet.ID_LIMIT) {
      throw ByteSource.malformed("an id is out of range");
    }
    return read;
  }

  ByteSink writeTo(ByteSink out) {
    return out.putText(service).putUnsigned(id);
  }
}
