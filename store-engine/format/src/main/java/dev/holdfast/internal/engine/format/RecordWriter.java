package dev.holdfast.internal.engine.format;

import java.util.zip.CRC32C;

/** Lays records one after the other in a buffer, as {@link ObjectRecord} shows. Not thread-safe. */
public final class RecordWriter {
  private final ByteSink out;
  private final CRC32C crc = new CRC32C();
  private long id;
  private long previous;
  private int start;

  public RecordWriter(ByteSink out) {
    this.out = out;
  }

  /** The array with the last record. Earlier records stay where they were written. */
  public byte[] array() {
    return out.array();
  }

  public int offset() {
    return start;
  }

  public int length() {
    return out.size() - start;
  }

  void begin(long recordId, long versionWord, int referenceCount) {
    id = recordId;
    previous = recordId;
    start = out.size();
    out.putUnsigned(versionWord).putUnsigned(referenceCount);
  }

  void reference(long target) {
    if (target < 0 || target >= IdSet.ID_LIMIT) {
      throw new IndexOutOfBoundsException("object " + id + " cannot refer to " + target);
    }
    out.putSigned(target - previous);
    previous = target;
  }

  void end(byte[] body, int offset, int length) {
    out.putRaw(body, offset, length).putChecksum(start, id, crc);
  }
}
