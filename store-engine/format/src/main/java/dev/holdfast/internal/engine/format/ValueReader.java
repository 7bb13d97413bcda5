package dev.holdfast.internal.engine.format;

import dev.holdfast.internal.store.object.Limits;
import dev.holdfast.store.Value;
import java.math.BigDecimal;
import java.math.BigInteger;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collections;
import java.util.List;
import java.util.Map;

/** Decodes {@link ValueWriter}'s bytes and their separate references. Not thread-safe. */
final class ValueReader {
  private static final Value FALSE = Value.of(false);
  private static final Value TRUE = Value.of(true);

  private final ByteSource in;
  private final NameDictionary names;
  private final LongList references;
  private final List<Value.PeerRef> peerReferences;
  private int referencesRead;
  private int peerReferencesRead;
  private int unclaimedBytes;
  private boolean readLazyField;

  /** A negative reference stands for a {@linkplain Labels#numbered numbered} label. */
  ValueReader(
      ByteSource in,
      NameDictionary names,
      LongList references,
      List<Value.PeerRef> peerReferences) {
    this.in = in;
    this.names = names;
    this.references = references;
    this.peerReferences = peerReferences;
    this.unclaimedBytes = in.remaining();
  }

  /** Decodes the fields of a whole body, and checks that they agree with the rest of the record. */
  static Map<String, Value> readBody(
      ByteSource in, NameDictionary names, LongList references, long id) {
    long peerWord = in.nextUnsigned();
    ValueReader reader = new ValueReader(in, names, references, readPeers(peerWord, in, names));
    names.read(in);
    Map<String, Value> fields = reader.readMembers(0);
    // The collector and fetches go by the lists and the flag, and clients by the fields.
    if (!in.atEnd()
        || reader.referencesRead != references.size()
        || reader.peerReferencesRead != reader.peerReferences.size()
        || reader.readLazyField != ((peerWord & 1) != 0)) {
      throw ByteSource.malformed(
          "the fields of object " + id + " disagree with the rest of its record");
    }
    return fields;
  }

  /** The references into peers that follow the first word of a body. */
  static List<Value.PeerRef> readPeers(long peerWord, ByteSource in, NameDictionary names) {
    long count = peerWord >>> 1;
    List<Value.PeerRef> references = count == 0 ? List.of() : new ArrayList<>();
    for (long i = 0; i < count; i++) {
      references.add(new Value.PeerRef(names.read(in), in.nextUnsigned()));
    }
    return references;
  }

  /** Reads one field's value, given the number of references of each kind that precede it. */
  Value readField(int referencesBefore, int peerReferencesBefore) {
    referencesRead = referencesBefore;
    peerReferencesRead = peerReferencesBefore;
    return read(0);
  }

  /** Returns the index of a reference, after checking that the record lists that many. */
  static int listed(int index, int count) {
    if (index >= count) {
      throw ByteSource.malformed("a record uses more references than it lists");
    }
    return index;
  }

  private Value nextReference() {
    long id = references.get(listed(referencesRead++, references.size()));
    return id >= 0 ? new Value.Ref(id) : new Value.NewRef(Labels.ofNumber(~id));
  }

  private Value nextPeerReference() {
    return peerReferences.get(listed(peerReferencesRead++, peerReferences.size()));
  }

  private Map<String, Value> readMembers(int depth) {
    String[] keys = new String[claimCount()];
    Value[] values = new Value[keys.length];
    for (int i = 0; i < keys.length; i++) {
      keys[i] = names.read(in);
      values[i] = read(depth);
    }
    Map<String, Value> members = SmallMap.of(keys, values);
    if (SmallMap.repeatsKey(keys, members)) {
      throw ByteSource.malformed("a name is there twice");
    }
    return members;
  }

  /**
   * Reads a count, and checks that all counts together fit the bytes, since each value takes at
   * least one. Checked one by one, nested counts could each claim all remaining bytes, and cause
   * that allocation at every level.
   */
  private int claimCount() {
    int count = in.nextCount();
    unclaimedBytes -= count;
    if (unclaimedBytes < 0) {
      throw ByteSource.malformed("it announces more values than it has bytes");
    }
    return count;
  }

  private Value read(int depth) {
    int tag = in.nextByte();
    return switch (tag) {
      case ValueTag.NULL -> Value.NULL;
      case ValueTag.FALSE -> FALSE;
      case ValueTag.TRUE -> TRUE;
      case ValueTag.INT -> new Value.Int(in.nextSigned());
      case ValueTag.DECIMAL -> readDecimal();
      case ValueTag.REAL -> new Value.Real(Double.longBitsToDouble(in.nextFixed(Long.BYTES)));
      case ValueTag.TEXT -> new Value.Text(in.nextText());
      case ValueTag.BYTES -> new Value.Bytes(in.nextBytes());
      case ValueTag.ARRAY -> readArray(deeper(depth));
      case ValueTag.STRUCT -> new Value.Struct(readMembers(deeper(depth)));
      case ValueTag.TAGGED -> readTagged(depth);
      case ValueTag.REFERENCE -> nextReference();
      case ValueTag.PEER_REFERENCE -> nextPeerReference();
      default -> throw ByteSource.malformed("a value has the unknown tag " + tag);
    };
  }

  private Value readTagged(int depth) {
    String tag = names.read(in);
    readLazyField |= depth == 0 && tag.equals(Value.Tagged.LAZY);
    return new Value.Tagged(tag, read(deeper(depth)));
  }

  private Value readArray(int depth) {
    Value[] elements = new Value[claimCount()];
    for (int i = 0; i < elements.length; i++) {
      elements[i] = read(depth);
    }
    return new Value.Array(Collections.unmodifiableList(Arrays.asList(elements)));
  }

  private Value readDecimal() {
    long scale = in.nextSigned();
    byte[] digits = in.nextBytes();
    if (digits.length == 0) {
      throw ByteSource.malformed("a number has no digits");
    }
    if (scale == (int) scale) {
      BigDecimal number = new BigDecimal(new BigInteger(digits), (int) scale);
      if (Limits.allow(number)) {
        return new Value.Decimal(number);
      }
    }
    throw ByteSource.malformed("a number's digits or exponent pass the limit");
  }

  static int deeper(int depth) {
    if (depth == Limits.NESTING) {
      throw ByteSource.malformed("values are nested too deeply");
    }
    return depth + 1;
  }
}
