package dev.holdfast.internal.offline.local;

import dev.holdfast.internal.engine.format.ByteSink;
import dev.holdfast.internal.engine.format.ByteSource;
import dev.holdfast.internal.engine.format.ObjectRecord;
import dev.holdfast.internal.store.spi.StorageException;

/**
 * An object as the program sees it: the server's version, with the outbox applied.
 *
 * @param record has local ids, and a local version that counts this replica's changes
 * @param serverVersion the version before the outbox; 0 if {@link IdMap} has it, or there is none
 * @param isStub whether only the object's type is known
 */
public record LocalCopy(ObjectRecord record, long serverVersion, boolean isStub) {
  static LocalCopy decode(long id, byte[] stored) {
    ByteSource in = ByteSource.checked(stored, id);
    if (in == null) {
      throw StorageException.corrupt(
          "the replica's copy of object " + id + " fails its checksum", null);
    }
    long serverVersion = in.nextUnsigned();
    boolean isStub = in.nextFlag();
    return new LocalCopy(ObjectRecord.unchecked(id, in.nextBytes()), serverVersion, isStub);
  }

  public long id() {
    return record.id();
  }

  public long localVersion() {
    return record.version(ticket -> ticket);
  }

  /** The size that counts against the replica's limit. */
  public long bytes() {
    return record.bytes().length + (long) Long.BYTES;
  }

  byte[] encode() {
    return new ByteSink(record.bytes().length + 32)
        .putUnsigned(serverVersion)
        .putFlag(isStub)
        .putBytes(record.bytes())
        .toCheckedArray(id());
  }
}
