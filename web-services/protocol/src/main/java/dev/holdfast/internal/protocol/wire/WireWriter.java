package dev.holdfast.internal.protocol.wire;

import com.fasterxml.jackson.core.JsonGenerator;
import java.io.IOException;
import java.io.OutputStream;
import java.math.BigDecimal;
import java.util.Collection;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/** Writes one body in JSON or CBOR, token by token. Not thread-safe. */
public final class WireWriter {
  /** Writes one value. */
  @FunctionalInterface
  public interface Part<T> {
    void write(WireWriter out, T value) throws IOException;
  }

  private final JsonGenerator generator;
  private final Encoding encoding;

  public WireWriter(Encoding encoding, OutputStream body) throws IOException {
    this.encoding = encoding;
    generator =
        (encoding == Encoding.JSON ? JacksonFactories.JSON : JacksonFactories.CBOR)
            .createGenerator(body);
  }

  public void beginObject() throws IOException {
    generator.writeStartObject();
  }

  public void endObject() throws IOException {
    generator.writeEndObject();
  }

  public void beginArray() throws IOException {
    generator.writeStartArray();
  }

  public void endArray() throws IOException {
    generator.writeEndArray();
  }

  /** Writes a key without escaping. The caller writes the value next. */
  public WireWriter member(String name) throws IOException {
    generator.writeFieldName(name);
    return this;
  }

  /** Writes a key that a user chose, escaped as needed. The caller writes the value next. */
  public WireWriter userKey(String key) throws IOException {
    return member(WireKeys.toWire(key, encoding));
  }

  /** Writes a text member, unless the text is null. */
  public void optionalText(String name, @Nullable String text) throws IOException {
    if (text != null) {
      member(name).text(text);
    }
  }

  /** Writes an object whose keys a user chose. */
  public <T> void map(Map<String, T> map, Part<T> values) throws IOException {
    beginObject();
    for (Map.Entry<String, T> entry : map.entrySet()) {
      values.write(userKey(entry.getKey()), entry.getValue());
    }
    endObject();
  }

  public <T> void list(Collection<T> list, Part<T> elements) throws IOException {
    beginArray();
    for (T element : list) {
      elements.write(this, element);
    }
    endArray();
  }

  public void text(String text) throws IOException {
    if (encoding == Encoding.CBOR && Surrogates.hasUnpaired(text)) {
      tagged(Surrogates.TAG, Surrogates.toHex(text));
    } else {
      generator.writeString(text);
    }
  }

  public void id(long id) throws IOException {
    generator.writeString(Long.toString(id));
  }

  public void integer(long number) throws IOException {
    generator.writeNumber(number);
  }

  public void decimal(BigDecimal number) throws IOException {
    if (number.scale() != 0) {
      generator.writeNumber(number);
    } else if (number.unscaledValue().bitLength() < Long.SIZE) {
      generator.writeNumber(number.longValue());
    } else {
      generator.writeNumber(number.unscaledValue());
    }
  }

  /** Writes {@code -0.0} as a plain JSON number, without a tag. */
  public void negativeZero() throws IOException {
    generator.writeNumber(-0.0);
  }

  public void bool(boolean value) throws IOException {
    generator.writeBoolean(value);
  }

  void nothing() throws IOException {
    generator.writeNull();
  }

  void real(double number) throws IOException {
    if (encoding == Encoding.CBOR) {
      generator.writeNumber(number);
    } else if (!Double.isFinite(number) || Double.compare(number, -0.0) == 0) {
      tagged(WireTags.FLOAT, Double.toString(number));
    } else if (number == Math.rint(number) && BigDecimal.valueOf(number).scale() == 0) {
      // 1.2345678E7 would be read back as a whole number.
      generator.writeNumber(BigDecimal.valueOf(number).setScale(1));
    } else {
      generator.writeNumber(number);
    }
  }

  void bytes(byte[] bytes) throws IOException {
    if (encoding == Encoding.CBOR) {
      generator.writeBinary(bytes);
    } else {
      beginObject();
      member(WireTags.BYTES);
      generator.writeBinary(bytes);
      endObject();
    }
  }

  void tagged(String tag, String text) throws IOException {
    beginObject();
    member(tag).text(text);
    endObject();
  }

  public void newLine() throws IOException {
    generator.writeRaw('\n');
  }

  /** Writes the buffered bytes to the stream, which is neither flushed nor closed. */
  public void finish() throws IOException {
    generator.close();
  }
}
