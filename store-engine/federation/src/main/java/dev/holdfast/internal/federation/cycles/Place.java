package dev.holdfast.internal.federation.cycles;

import dev.holdfast.internal.engine.format.ByteSink;
import dev.holdfast.internal.engine.format.ByteSource;
import dev.holdfast.internal.engine.format.IdSet;

/** An object, by the identity of its service. */
public record Place(String service, long id) {
  static Place readFrom(ByteSource in) {
    Place place = new Place(in.nextText(), in.nextUnsigned());
    if (place.id < 0 || place.id >= IdSet.ID_LIMIT) {
      throw ByteSource.malformed("an id is out of range");
    }
    return place;
  }

  ByteSink writeTo(ByteSink out) {
    return out.putText(service).putUnsigned(id);
  }
}
