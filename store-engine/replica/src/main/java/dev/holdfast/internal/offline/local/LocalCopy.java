package dev.holdfast.internal.offline.local;

import dev.holdfast.internal.engine.format.ByteSink;
import dev.holdfast.internal.engine.format.ByteSource;
import dev.holdfast.internal.engine.format.ObjectRecord;
import dev.holdfast.internal.store.spi.StorageException;

/**
 * An object as the program sees it: the server's, with the outbox applied.
 *
 * @param record with local ids, and a local version that counts this replica's changes
 * @param serverVersion of what the outbox starts from; 0 if {@link IdMap} has it, or there is none
 * @param isStub whether only its type is known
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

  /** What it counts for against the size limit. */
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
