package dev.holdfast.internal.engine.format;

import dev.holdfast.internal.store.Limits;
import dev.holdfast.store.Value;
import java.math.BigDecimal;
import java.math.BigInteger;
import java.util.Arrays;
import java.util.Collections;
import java.util.Map;

/** Decodes what {@link ValueWriter} wrote. Subclasses know where it put the references. */
abstract class ValueReader {
  private static final Value FALSE = Value.of(false);
  private static final Value TRUE = Value.of(true);

  private final ByteSource in;
  private final Names names;
  private int unclaimedBytes;
  private boolean readLazyField;

  ValueReader(ByteSource in, Names names) {
    this.in = in;
    this.names = names;
    this.unclaimedBytes = in.remaining();
  }

  abstract Value nextReference();

  abstract Value nextPeerReference();

  final Map<String, Value> readFields() {
    return readMembers(0);
  }

  /** Whether {@link #readFields} met a {@linkplain Value.Tagged#LAZY lazy} one. */
  final boolean readLazyField() {
    return readLazyField;
  }

  private Map<String, Value> readMembers(int depth) {
    String[] keys = new String[claimCount()];
    Value[] values = new Value[keys.length];
    for (int i = 0; i < keys.length; i++) {
      keys[i] = names.read(in);
      values[i] = read(depth);
    }
    Map<String, Value> members = Members.of(keys, values);
    if (Members.repeatsKey(keys, members)) {
      throw ByteSource.malformed("a name is there twice");
    }
    return members;
  }

  /**
   * Each value has a byte of its own. Checked one by one, nested counts could each claim all that
   * is left, and have that allocated at every level.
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
