package dev.holdfast.internal.engine.format;

import dev.holdfast.store.Limits;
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

  ValueReader(ByteSource in, Names names) {
    this.in = in;
    this.names = names;
  }

  abstract Value nextReference();

  abstract Value nextPeerReference();

  final Map<String, Value> readFields() {
    return readMembers(0);
  }

  private Map<String, Value> readMembers(int depth) {
    String[] keys = new String[in.nextCount()];
    Value[] values = new Value[keys.length];
    for (int i = 0; i < keys.length; i++) {
      keys[i] = names.read(in);
      values[i] = read(depth);
    }
    return Members.of(keys, values);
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
      case ValueTag.TAGGED -> new Value.Tagged(names.read(in), read(deeper(depth)));
      case ValueTag.REFERENCE -> nextReference();
      case ValueTag.PEER_REFERENCE -> nextPeerReference();
      default -> throw ByteSource.malformed("a value has the unknown tag " + tag);
    };
  }

  private Value readArray(int depth) {
    Value[] elements = new Value[in.nextCount()];
    for (int i = 0; i < elements.length; i++) {
      elements[i] = read(depth);
    }
    return new Value.Array(Collections.unmodifiableList(Arrays.asList(elements)));
  }

  private Value readDecimal() {
    int scale = (int) in.nextSigned();
    byte[] digits = in.nextBytes();
    if (digits.length == 0) {
      throw ByteSource.malformed("a number has no digits");
    }
    return new Value.Decimal(new BigDecimal(new BigInteger(digits), scale));
  }

  private static int deeper(int depth) {
    if (depth == Limits.NESTING) {
      throw ByteSource.malformed("values are nested too deeply");
    }
    return depth + 1;
  }
}
