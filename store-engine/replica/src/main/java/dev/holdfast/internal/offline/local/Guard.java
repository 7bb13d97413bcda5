package dev.holdfast.internal.offline.local;

import dev.holdfast.internal.engine.format.ByteSink;
import dev.holdfast.internal.engine.format.ByteSource;
import dev.holdfast.internal.engine.format.Deltas;
import dev.holdfast.internal.store.StoredObject;
import java.util.TreeMap;
import java.util.UUID;

/** An object that a commit relies on, and a digest of the fields that it had. */
public record Guard(long id, long digest) {
  public static Guard of(StoredObject object) {
    byte[] bytes = Deltas.writeFields(new TreeMap<>(object.fields()), new ByteSink()).toArray();
    return new Guard(object.id(), UUID.nameUUIDFromBytes(bytes).getLeastSignificantBits());
  }

  static Guard readFrom(ByteSource in) {
    return new Guard(in.nextUnsigned(), in.nextSigned());
  }

  void writeTo(ByteSink out) {
    out.putUnsigned(id).putSigned(digest);
  }
}
