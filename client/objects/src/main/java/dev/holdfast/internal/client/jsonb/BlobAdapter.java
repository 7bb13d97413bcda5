package dev.holdfast.internal.client.jsonb;

import dev.holdfast.Blob;
import jakarta.json.bind.JsonbException;
import jakarta.json.bind.adapter.JsonbAdapter;
import java.util.Base64;
import org.jspecify.annotations.Nullable;

/** Maps a blob to Base64 text, which must fit the heap. Thread-safe. */
public final class BlobAdapter implements JsonbAdapter<Blob, String> {
  @Override
  public @Nullable String adaptToJson(@Nullable Blob blob) {
    return blob == null ? null : Base64.getEncoder().encodeToString(blob.bytes());
  }

  @Override
  public @Nullable Blob adaptFromJson(@Nullable String text) {
    try {
      return text == null ? null : Blob.of(Base64.getDecoder().decode(text));
    } catch (IllegalArgumentException e) {
      throw new JsonbException(
          "a Blob is Base64 text, of letters, digits, + and /, but this is not: " + e.getMessage());
    }
  }
}
