package dev.holdfast.internal.protocol.file;

import dev.holdfast.internal.protocol.wire.TextInput;
import java.io.IOException;
import java.io.InputStream;
import java.io.Reader;
import java.io.StringWriter;
import java.nio.file.Files;
import java.nio.file.Path;

/** Opens text files in the encodings that editors commonly save. */
public final class TextFiles {
  private TextFiles() {}

  /** Opens Unicode text that may be gzipped. It must start with ASCII or a byte-order mark. */
  public static Reader open(InputStream file) throws IOException {
    return new TextInput(CheckedGzipInput.open(file));
  }

  /** Returns the text of a small file, such as a token file, without surrounding white space. */
  public static String readStripped(Path file) throws IOException {
    try (InputStream bytes = Files.newInputStream(file)) {
      StringWriter text = new StringWriter();
      new TextInput(bytes).transferTo(text);
      return text.toString().strip();
    }
  }
}
