package dev.holdfast.internal.protocol.file;

import dev.holdfast.internal.protocol.wire.TextInput;
import java.io.IOException;
import java.io.InputStream;
import java.io.Reader;
import java.io.StringWriter;
import java.nio.file.Files;
import java.nio.file.Path;

/** Opens text as people save it. */
public final class TextFiles {
  private TextFiles() {}

  /** It may be gzipped, and in any encoding of Unicode. Its first character is ASCII or a mark. */
  public static Reader open(InputStream file) throws IOException {
    return new TextInput(CheckedGzipInput.open(file));
  }

  /** The bytes of an input that may be gzipped. Closing the result leaves the input open. */
  public static InputStream unpacked(InputStream file) throws IOException {
    return CheckedGzipInput.open(file);
  }

  /** The text of a small file such as a token's, without the white space around it. */
  public static String readStripped(Path file) throws IOException {
    try (InputStream bytes = Files.newInputStream(file)) {
      StringWriter text = new StringWriter();
      new TextInput(bytes).transferTo(text);
      return text.toString().strip();
    }
  }
}
