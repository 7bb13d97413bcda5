package dev.holdfast.internal.engine.format;

import dev.holdfast.store.Value;
import java.util.Arrays;
import java.util.BitSet;
import java.util.List;
import java.util.Map;
import java.util.function.LongUnaryOperator;
import java.util.zip.CRC32C;
import org.jspecify.annotations.Nullable;

/**
 * Reads one record after another without allocating, wherever in an array each lies. It parses the
 * head of each once. Not thread-safe.
 */
public final class RecordCursor {
  private static final byte[] NOTHING = {};

  private final ByteSource in = new ByteSource(NOTHING);
  private final LongList references = new LongList();
  private @Nullable CRC32C crc;
  private long id;
  private int offset;
  private int length;
  private long versionWord;
  private int bodyStart;
  private long peerWord;

  /** Moves to a record that is known to match its checksum. */
  public RecordCursor on(long recordId, byte[] array, int recordOffset, int recordLength) {
    id = recordId;
    offset = recordOffset;
    length = recordLength;
    in.on(array, offset, offset + length - Integer.BYTES);
    versionWord = in.nextUnsigned();
    references.clear();
    long previous = id;
    for (int count = in.nextCount(); count > 0; count--) {
      previous += in.nextSigned();
      if (previous < 0 || previous >= IdSet.ID_LIMIT) {
        throw ByteSource.malformed("object " + id + " refers to the impossible id " + previous);
      }
      references.add(previous);
    }
    bodyStart = in.position();
    peerWord = in.nextUnsigned();
    return this;
  }

  public RecordCursor on(ObjectRecord record) {
    return on(record.id(), record.bytes(), 0, record.bytes().length);
  }

  /** Checks the checksum of a record from a storage or a server, and moves to the record. */
  public RecordCursor onChecked(long recordId, byte[] array, int recordOffset, int recordLength) {
    if (crc == null) {
      crc = new CRC32C();
    }
    if (!ByteSource.isSound(array, recordOffset, recordLength, recordId, crc)) {
      throw ObjectRecord.damaged(recordId);
    }
    return on(recordId, array, recordOffset, recordLength);
  }

  /** Moves to the record that {@link ByteSink#putBytes} wrote next in a source, and checks it. */
  public RecordCursor onNext(long recordId, ByteSource source) {
    int recordLength = source.nextCount();
    int recordOffset = source.position();
    source.skip(recordLength);
    return onChecked(recordId, source.array(), recordOffset, recordLength);
  }

  public long id() {
    return id;
  }

  /** As {@link ObjectRecord#version}. */
  public long version(LongUnaryOperator seqOfTicket) {
    return ObjectRecord.version(versionWord, seqOfTicket);
  }

  /** The ids that the record refers to in this service, in order. Valid until the cursor moves. */
  public LongList references() {
    return references;
  }

  /** Whether a field is {@linkplain Value.Tagged#LAZY lazy}. */
  public boolean hasLazyField() {
    return (peerWord & 1) != 0;
  }

  public boolean hasPeerReferences() {
    return peerWord >>> 1 != 0;
  }

  /** The record's references into peers, in order, repeats included. */
  public List<Value.PeerRef> peerReferences(NameDictionary names) {
    return ValueReader.readPeers(body().nextUnsigned(), in, names);
  }

  public String type(NameDictionary names) {
    peerReferences(names);
    return names.read(in);
  }

  public Map<String, Value> fields(NameDictionary names) {
    return ValueReader.readBody(body(), names, references, id);
  }

  /** Returns the content as a draft, which can be given another version. */
  public Draft draft() {
    return new Draft(references.toArray(), body().rest());
  }

  /** The record, in an array of its own. */
  public ObjectRecord record() {
    return ObjectRecord.unchecked(id, ownArray());
  }

  /** Returns the record as an object, which stays in its array if {@code shared} allows that. */
  public PackedObject pack(NameDictionary names, long version, SharedArrays shared) {
    return shared.keeps(in.array(), length)
        ? new PackedObject(id, version, names, in.array(), offset, length)
        : new PackedObject(id, version, names, ownArray(), 0, length);
  }

  /** Adds the dictionary codes of the names that the record uses. */
  public void addNameCodes(BitSet codes) {
    ValueScan scan = new ValueScan(in, codes);
    for (long peers = body().nextUnsigned() >>> 1; peers > 0; peers--) {
      scan.name();
      in.nextUnsigned();
    }
    scan.name();
    scan.members(0);
  }

  /** The cursor's source, positioned after the part that was read last. */
  ByteSource source() {
    return in;
  }

  private ByteSource body() {
    in.seek(bodyStart);
    return in;
  }

  private byte[] ownArray() {
    byte[] array = in.array();
    return array.length == length ? array : Arrays.copyOfRange(array, offset, offset + length);
  }
}
