package dev.holdfast.internal.engine.collections;

import dev.holdfast.internal.engine.format.ByteSink;
import dev.holdfast.internal.engine.format.ByteSource;
import dev.holdfast.internal.engine.format.FieldDeltas;
import dev.holdfast.internal.store.object.StoredObject;
import java.util.TreeMap;
import java.util.UUID;

/**
 * An object that a commit relies on, and a digest of the fields that the commit saw. Outboxes store
 * the digest, so its format is fixed. {@code ChangeSetDigest} says why there are other digests.
 */
public record CheckedRead(long id, long digest) {
  public static CheckedRead of(StoredObject object) {
    byte[] bytes =
        FieldDeltas.writeFields(new TreeMap<>(object.fields()), new ByteSink()).toArray();
    return new CheckedRead(object.id(), UUID.nameUUIDFromBytes(bytes).getLeastSignificantBits());
  }

  public static CheckedRead readFrom(ByteSource in) {
    return new CheckedRead(in.nextUnsigned(), in.nextSigned());
  }

  public void writeTo(ByteSink out) {
    out.putUnsigned(id).putSigned(digest);
  }
}
