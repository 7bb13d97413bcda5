package dev.holdfast.jackson;

import com.fasterxml.jackson.core.JsonGenerator;
import com.fasterxml.jackson.core.JsonParser;
import com.fasterxml.jackson.databind.DeserializationContext;
import com.fasterxml.jackson.databind.SerializerProvider;
import com.fasterxml.jackson.databind.deser.std.StdScalarDeserializer;
import com.fasterxml.jackson.databind.ser.std.StdScalarSerializer;
import com.fasterxml.jackson.databind.util.TokenBuffer;
import dev.holdfast.Blob;
import java.io.IOException;
import java.io.InputStream;

/** Maps a blob to binary data, which is Base64 in JSON. A blob is written as a stream. */
final class BlobJson {
  private BlobJson() {}

  static final class Writer extends StdScalarSerializer<Blob> {
    private static final long serialVersionUID = 1;

    Writer() {
      super(Blob.class);
    }

    @Override
    public void serialize(Blob value, JsonGenerator out, SerializerProvider provider)
        throws IOException {
      try (InputStream bytes = value.open()) {
        int length = value.size() > Integer.MAX_VALUE ? -1 : (int) value.size();
        if (out instanceof TokenBuffer) {
          // valueToTree and convertValue use this buffer, which accepts no stream.
          out.writeBinary(bytes.readAllBytes());
        } else {
          out.writeBinary(provider.getConfig().getBase64Variant(), bytes, length);
        }
      }
    }
  }

  static final class Reader extends StdScalarDeserializer<Blob> {
    private static final long serialVersionUID = 1;

    Reader() {
      super(Blob.class);
    }

    @Override
    public Blob deserialize(JsonParser in, DeserializationContext context) throws IOException {
      return Blob.of(context.readValue(in, byte[].class));
    }
  }
}
