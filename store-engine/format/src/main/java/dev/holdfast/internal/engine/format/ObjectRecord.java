package dev.holdfast.internal.engine.format;

import dev.holdfast.internal.store.object.StoredObject;
import dev.holdfast.internal.store.spi.StorageException;
import dev.holdfast.store.Value;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.function.LongUnaryOperator;
import org.jspecify.annotations.Nullable;

/**
 * One stored version of an object, known to match its checksum. Immutable.
 *
 * <pre>
 * version or ticket | references | lazy flag, references into peers | type | fields | CRC-32C
 * </pre>
 *
 * References come first, so that the collector never decodes fields.
 */
public final class ObjectRecord {
  private final long id;
  private final byte[] bytes;

  private ObjectRecord(long id, byte[] bytes) {
    this.id = id;
    this.bytes = bytes;
  }

  /** Checks the bytes that a storage returned for a readable object, and wraps them. */
  public static ObjectRecord checked(long id, byte @Nullable [] stored) {
    if (stored == null) {
      throw missing(id);
    }
    if (ByteSource.checked(stored, id) == null) {
      throw damaged(id);
    }
    return new ObjectRecord(id, stored);
  }

  /** Wraps the {@link #bytes} of a record that was checked before. */
  public static ObjectRecord unchecked(long id, byte[] bytes) {
    return new ObjectRecord(id, bytes);
  }

  /** Returns the exception for a readable object that the storage does not have. */
  public static StorageException missing(long id) {
    return StorageException.corrupt("the record of object " + id + " is missing", null);
  }

  static StorageException damaged(long id) {
    return StorageException.corrupt("the record of object " + id + " fails its checksum", null);
  }

  static ObjectRecord assemble(long id, long versionWord, long[] references, byte[] body) {
    ByteSink bytes = new ByteSink(body.length + 4 * references.length + 24);
    RecordWriter out = new RecordWriter(bytes);
    out.begin(id, versionWord, references.length);
    for (long reference : references) {
      out.reference(reference);
    }
    out.end(body, 0, body.length);
    return new ObjectRecord(id, bytes.toArray());
  }

  public long id() {
    return id;
  }

  /** The record's own array, not a copy. */
  public byte[] bytes() {
    return bytes;
  }

  /**
   * Returns the version. For a staged record, {@code seqOfTicket} gives the commit of its ticket.
   */
  public long version(LongUnaryOperator seqOfTicket) {
    return version(new ByteSource(bytes, bytes.length - Integer.BYTES).nextUnsigned(), seqOfTicket);
  }

  static long version(long word, LongUnaryOperator seqOfTicket) {
    return (word & 1) == 0 ? word >>> 1 : seqOfTicket.applyAsLong(word >>> 1);
  }

  /** The ids that the record refers to in this service, in order, repeats included. */
  public long[] references() {
    return open().references().toArray();
  }

  /** Compares the references with those in another version of the object, without decoding them. */
  public boolean hasSameReferences(ObjectRecord other) {
    int start = skipNumbers(0, 1);
    int otherStart = other.skipNumbers(0, 1);
    ByteSource head = new ByteSource(bytes);
    head.nextUnsigned();
    int length = skipNumbers(start, 1 + head.nextCount()) - start;
    return otherStart + length <= other.bytes.length
        && Arrays.equals(
            bytes, start, start + length, other.bytes, otherStart, otherStart + length);
  }

  /** Returns the offset after so many numbers. Only the last byte of each lacks the top bit. */
  private int skipNumbers(int from, int count) {
    int offset = from;
    for (int left = count; left > 0; offset++) {
      left -= bytes[offset] >= 0 ? 1 : 0;
    }
    return offset;
  }

  /** Returns the content as a draft, which can be given another version. */
  public Draft draft() {
    return open().draft();
  }

  /** The record's references into peers, in order, repeats included. */
  public List<Value.PeerRef> peerReferences(NameDictionary names) {
    return open().peerReferences(names);
  }

  public String type(NameDictionary names) {
    return open().type(names);
  }

  public Map<String, Value> fields(NameDictionary names) {
    return open().fields(names);
  }

  public StoredObject decode(NameDictionary names, long version) {
    RecordCursor cursor = open();
    return new StoredObject(id, cursor.type(names), version, cursor.fields(names));
  }

  /** As {@link #decode}, but the fields stay bytes until they are used. */
  public StoredObject packed(NameDictionary names, long version) {
    return PackedObject.of(this, names, version).toStored();
  }

  private RecordCursor open() {
    return new RecordCursor().on(this);
  }
}
