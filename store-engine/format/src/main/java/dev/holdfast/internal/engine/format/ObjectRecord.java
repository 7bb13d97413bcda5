package dev.holdfast.internal.engine.format;

import dev.holdfast.internal.store.StoredObject;
import dev.holdfast.internal.store.spi.StorageException;
import dev.holdfast.store.Value;
import java.util.ArrayList;
import java.util.BitSet;
import java.util.List;
import java.util.Map;
import java.util.Objects;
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

  /** Takes what a storage returned for a readable object. */
  public static ObjectRecord checked(long id, byte @Nullable [] stored) {
    if (stored == null) {
      throw StorageException.corrupt("the record of object " + id + " is missing", null);
    }
    if (ByteSource.checked(stored, id) == null) {
      throw StorageException.corrupt("the record of object " + id + " fails its checksum", null);
    }
    return new ObjectRecord(id, stored);
  }

  /** Takes the {@link #bytes} of a record again. */
  public static ObjectRecord unchecked(long id, byte[] bytes) {
    return new ObjectRecord(id, bytes);
  }

  static ObjectRecord assemble(long id, long versionWord, long[] references, byte[] body) {
    ByteSink out = new ByteSink(body.length + 4 * references.length + 24);
    out.putUnsigned(versionWord).putUnsigned(references.length);
    long previous = id;
    for (long reference : references) {
      out.putSigned(Objects.checkIndex(reference, IdSet.ID_LIMIT) - previous);
      previous = reference;
    }
    return new ObjectRecord(id, out.putRaw(body).toCheckedArray(id));
  }

  public long id() {
    return id;
  }

  /** Not a copy. */
  public byte[] bytes() {
    return bytes;
  }

  /**
   * @param seqOfTicket gives the commit that made a staged record visible
   */
  public long version(LongUnaryOperator seqOfTicket) {
    long word = open().nextUnsigned();
    return (word & 1) == 0 ? word >>> 1 : seqOfTicket.applyAsLong(word >>> 1);
  }

  /** The objects of this service that it refers to, in order, repeats included. */
  public long[] references() {
    return readReferences(open());
  }

  /** Its content, to be given another version. */
  public Draft draft() {
    ByteSource in = open();
    return new Draft(readReferences(in), in.rest());
  }

  /** Whether a field is {@linkplain Value.Tagged#LAZY lazy}. */
  public boolean hasLazyField() {
    return (afterReferences().nextUnsigned() & 1) != 0;
  }

  /** The objects of peers that it refers to, in order, repeats included. */
  public List<Value.PeerRef> peerReferences(Names names) {
    return readPeerReferences(afterReferences(), names);
  }

  public String type(Names names) {
    ByteSource in = afterReferences();
    readPeerReferences(in, names);
    return names.read(in);
  }

  public Map<String, Value> fields(Names names) {
    ByteSource in = open();
    long[] references = readReferences(in);
    long peerWord = in.nextUnsigned();
    List<Value.PeerRef> peerReferences = readPeerReferences(peerWord, in, names);
    names.read(in);
    FieldReader reader = new FieldReader(in, names, references, peerReferences);
    Map<String, Value> fields = reader.readFields();
    // The collector and fetches go by the lists and the flag, and clients by the fields.
    if (!in.atEnd()
        || !reader.usedAllReferences()
        || reader.readLazyField() != ((peerWord & 1) != 0)) {
      throw ByteSource.malformed(
          "the fields of object " + id + " disagree with the rest of its record");
    }
    return fields;
  }

  public StoredObject decode(Names names, long version) {
    return new StoredObject(id, type(names), version, fields(names));
  }

  /** As {@link #decode}, but the fields stay bytes until they are used. */
  public StoredObject packed(Names names, long version) {
    return new StoredObject(id, type(names), version, new PackedFields(this, names));
  }

  /** Adds the codes of the names that it takes from its dictionary. */
  public void addNameCodes(BitSet codes) {
    ByteSource in = afterReferences();
    NameScan scan = new NameScan(in, codes);
    for (long peers = in.nextUnsigned() >>> 1; peers > 0; peers--) {
      scan.name();
      in.nextUnsigned();
    }
    scan.name();
    scan.members(0);
  }

  private ByteSource afterReferences() {
    ByteSource in = open();
    in.nextUnsigned();
    for (int count = in.nextCount(); count > 0; count--) {
      in.nextUnsigned();
    }
    return in;
  }

  private ByteSource open() {
    return new ByteSource(bytes, bytes.length - Integer.BYTES);
  }

  private long[] readReferences(ByteSource in) {
    in.nextUnsigned();
    long[] references = new long[in.nextCount()];
    long previous = id;
    for (int i = 0; i < references.length; i++) {
      previous += in.nextSigned();
      if (previous < 0 || previous >= IdSet.ID_LIMIT) {
        throw ByteSource.malformed("object " + id + " refers to the impossible id " + previous);
      }
      references[i] = previous;
    }
    return references;
  }

  private static List<Value.PeerRef> readPeerReferences(ByteSource in, Names names) {
    return readPeerReferences(in.nextUnsigned(), in, names);
  }

  private static List<Value.PeerRef> readPeerReferences(long peerWord, ByteSource in, Names names) {
    long count = peerWord >>> 1;
    List<Value.PeerRef> references = count == 0 ? List.of() : new ArrayList<>();
    for (long i = 0; i < count; i++) {
      references.add(new Value.PeerRef(names.read(in), in.nextUnsigned()));
    }
    return references;
  }

  private static final class FieldReader extends ValueReader {
    private final long[] references;
    private final List<Value.PeerRef> peerReferences;
    private int referencesRead;
    private int peerReferencesRead;

    FieldReader(ByteSource in, Names names, long[] references, List<Value.PeerRef> peerReferences) {
      super(in, names);
      this.references = references;
      this.peerReferences = peerReferences;
    }

    boolean usedAllReferences() {
      return referencesRead == references.length && peerReferencesRead == peerReferences.size();
    }

    @Override
    Value nextReference() {
      return new Value.Ref(references[listed(referencesRead++, references.length)]);
    }

    @Override
    Value nextPeerReference() {
      return peerReferences.get(listed(peerReferencesRead++, peerReferences.size()));
    }

    private static int listed(int index, int count) {
      if (index == count) {
        throw ByteSource.malformed("a record uses more references than it lists");
      }
      return index;
    }
  }
}
