package dev.holdfast.internal.engine.format;

import dev.holdfast.internal.store.error.StoreException;
import dev.holdfast.internal.store.object.Limits;
import dev.holdfast.store.Value;
import java.math.BigDecimal;
import java.util.Map;
import java.util.function.Consumer;

/**
 * Encodes values, within {@link Limits}. A reference leaves only its tag, and goes to a consumer
 * that keeps it elsewhere. Not thread-safe.
 */
public final class ValueWriter {
  /** A struct with more members is taken for a map, whose keys are data rather than names. */
  private static final int MOST_NAMED_MEMBERS = 100;

  private final ByteSink out;
  private final NameDictionary names;
  private final Consumer<Value.Reference> references;
  private boolean wroteLazyField;

  public ValueWriter(ByteSink out, NameDictionary names, Consumer<Value.Reference> references) {
    this.out = out;
    this.names = names;
    this.references = references;
  }

  public void writeFields(Map<String, Value> fields) {
    beginFields();
    writeMembers(fields, NameDictionary.Use.FIELD, 0);
  }

  /** Starts an object, for a caller that writes the fields one by one. */
  void beginFields() {
    wroteLazyField = false;
  }

  static NameDictionary.Use useOfFields(int count) {
    return count > MOST_NAMED_MEMBERS ? NameDictionary.Use.DATA : NameDictionary.Use.FIELD;
  }

  /** Whether the last object had a {@linkplain Value.Tagged#LAZY lazy} field. */
  boolean wroteLazyField() {
    return wroteLazyField;
  }

  public void write(Value value) {
    write(value, 0);
  }

  private void write(Value value, int depth) {
    if (value instanceof Value.Int number) {
      out.putByte(ValueTag.INT).putSigned(number.value());
    } else if (value instanceof Value.Text text) {
      out.putByte(ValueTag.TEXT).putText(text.value());
    } else if (value instanceof Value.Null) {
      out.putByte(ValueTag.NULL);
    } else if (value instanceof Value.Bool bool) {
      out.putByte(bool.value() ? ValueTag.TRUE : ValueTag.FALSE);
    } else if (value instanceof Value.Bytes bytes) {
      out.putByte(ValueTag.BYTES).putBytes(bytes.value());
    } else if (value instanceof Value.Real real) {
      out.putByte(ValueTag.REAL).putFixed(Double.doubleToRawLongBits(real.value()), Long.BYTES);
    } else if (value instanceof Value.Decimal decimal) {
      BigDecimal number = checkDigits(decimal.value());
      out.putByte(ValueTag.DECIMAL).putSigned(number.scale());
      out.putBytes(number.unscaledValue().toByteArray());
    } else if (value instanceof Value.Array array) {
      int inner = deeper(depth);
      out.putByte(ValueTag.ARRAY).putUnsigned(array.elements().size());
      for (Value element : array.elements()) {
        write(element, inner);
      }
    } else if (value instanceof Value.Tagged tagged) {
      wroteLazyField |= depth == 0 && tagged.tag().equals(Value.Tagged.LAZY);
      names.write(tagged.tag(), NameDictionary.Use.TYPE, out.putByte(ValueTag.TAGGED));
      write(tagged.value(), deeper(depth));
    } else if (value instanceof Value.Struct struct) {
      out.putByte(ValueTag.STRUCT);
      writeMembers(struct.members(), NameDictionary.Use.MEMBER, deeper(depth));
    } else {
      out.putByte(value instanceof Value.PeerRef ? ValueTag.PEER_REFERENCE : ValueTag.REFERENCE);
      references.accept((Value.Reference) value);
    }
  }

  private void writeMembers(Map<String, Value> members, NameDictionary.Use usual, int depth) {
    NameDictionary.Use use = members.size() > MOST_NAMED_MEMBERS ? NameDictionary.Use.DATA : usual;
    out.putUnsigned(members.size());
    members.forEach(
        (name, member) -> {
          names.write(name, use, out);
          write(member, depth);
        });
  }

  private static int deeper(int depth) {
    if (depth == Limits.NESTING) {
      throw StoreException.tooLarge(
          "a value is nested deeper than the limit of " + Limits.NESTING + " levels");
    }
    return depth + 1;
  }

  private static BigDecimal checkDigits(BigDecimal number) {
    if (!Limits.allow(number)) {
      throw StoreException.tooLarge(
          "a number's digits or exponent pass the limit of " + Limits.NUMBER_DIGITS);
    }
    return number;
  }
}
