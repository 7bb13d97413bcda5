package dev.holdfast.jackson;

import com.fasterxml.jackson.core.JsonGenerator;
import com.fasterxml.jackson.core.JsonParser;
import com.fasterxml.jackson.databind.DeserializationContext;
import com.fasterxml.jackson.databind.SerializerProvider;
import com.fasterxml.jackson.databind.deser.std.StdScalarDeserializer;
import com.fasterxml.jackson.databind.ser.std.StdScalarSerializer;
import dev.holdfast.Counter;
import java.io.IOException;

/** Maps a counter to its number. */
final class CounterJson {
  private CounterJson() {}

  static final class Writer extends StdScalarSerializer<Counter> {
    private static final long serialVersionUID = 1;

    Writer() {
      super(Counter.class);
    }

    @Override
    public void serialize(Counter value, JsonGenerator out, SerializerProvider provider)
        throws IOException {
      out.writeNumber(value.get());
    }
  }

  static final class Reader extends StdScalarDeserializer<Counter> {
    private static final long serialVersionUID = 1;

    Reader() {
      super(Counter.class);
    }

    @Override
    public Counter deserialize(JsonParser in, DeserializationContext context) throws IOException {
      return new Counter(_parseLongPrimitive(in, context));
    }
  }
}
