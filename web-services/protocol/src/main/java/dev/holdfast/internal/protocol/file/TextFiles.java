package dev.holdfast.internal.protocol.file;

import dev.holdfast.internal.protocol.wire.TextInput;
import java.io.IOException;
import java.io.InputStream;
import java.io.Reader;

/** Opens text as people save it. */
public final class TextFiles {
  private TextFiles() {}

  /** It may be gzipped, and in any encoding of Unicode. Its first character is ASCII or a mark. */
  public static Reader open(InputStream file) throws IOException {
    return new TextInput(Unpacking.open(file));
  }
}
