package dev.holdfast.store;

import java.math.BigDecimal;
import java.util.Arrays;
import java.util.HexFormat;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/** The content of a field: any JSON value, bytes, or a reference. */
public sealed interface Value {
  Value NULL = new Null();

  static Value of(boolean value) {
    return new Bool(value);
  }

  static Value of(long value) {
    return new Int(value);
  }

  static Value of(String value) {
    return new Text(value);
  }

  /** An {@link Int} if the number has no scale and fits a long, otherwise a {@link Decimal}. */
  static Value of(BigDecimal value) {
    boolean fitsLong = value.scale() == 0 && value.unscaledValue().bitLength() < Long.SIZE;
    return fitsLong ? new Int(value.longValue()) : new Decimal(value);
  }

  static Value ref(long id) {
    return new Ref(id);
  }

  static Value newRef(String label) {
    return new NewRef(label);
  }

  static Value array(Value... elements) {
    return new Array(List.of(elements));
  }

  /** JSON's null. */
  record Null() implements Value {}

  /** True or false. */
  record Bool(boolean value) implements Value {}

  /** A whole number that fits a long. */
  record Int(long value) implements Value {}

  /** Any other exact number; its scale is kept. */
  record Decimal(BigDecimal value) implements Value {}

  /** A binary floating-point number, which may be NaN, infinite or negative zero. */
  record Real(double value) implements Value {}

  /** Any Java string, also one with an unpaired surrogate. */
  record Text(String value) implements Value {}

  /** A byte string. */
  @SuppressWarnings("ArrayRecordComponent") // equals and hashCode go by content
  record Bytes(byte[] value) implements Value {
    @Override
    public boolean equals(@Nullable Object other) {
      return other instanceof Bytes bytes && Arrays.equals(value, bytes.value);
    }

    @Override
    public int hashCode() {
      return Arrays.hashCode(value);
    }

    @Override
    public String toString() {
      return "Bytes[" + HexFormat.of().formatHex(value) + "]";
    }
  }

  /** Values in order. */
  record Array(List<Value> elements) implements Value {}

  /** Named values, nested inside their owner. Their order is kept but does not affect equality. */
  record Struct(Map<String, Value> members) implements Value {}

  /**
   * A value of a kind that JSON lacks, such as a set or an instant: {@code {"$set": [1, 2]}}. Only
   * the tag {@link #LAZY} means anything to a service. Each tag counts as a level of nesting.
   *
   * @param tag without the {@code $}
   */
  record Tagged(String tag, Value value) implements Value {
    /**
     * If this tag wraps the whole value of a field, a fetch neither follows the references in the
     * value nor lists them in its frontier. The references still keep their objects alive.
     */
    public static final String LAZY = "lazy";
  }

  /** A value that names an object. */
  sealed interface Reference extends Value {}

  /** A reference to a stored object of this service. */
  record Ref(long id) implements Reference {}

  /**
   * A reference to an object that the same request creates. A program is never given one.
   *
   * @param label without the {@code new:} that marks it on the wire
   */
  record NewRef(String label) implements Reference {}

  /** A reference to an object of a peer service. */
  record PeerRef(String peer, long id) implements Reference {}
}
