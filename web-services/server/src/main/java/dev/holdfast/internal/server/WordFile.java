package dev.holdfast.internal.server;

import dev.holdfast.internal.protocol.file.TextFiles;
import dev.holdfast.internal.protocol.wire.BadContentException;
import dev.holdfast.internal.server.files.DurableFiles;
import java.io.IOException;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.function.Supplier;

/** Reads a file of one word, which an operator may have saved with any editor. */
final class WordFile {
  private WordFile() {}

  /** Reads the word. If the file is missing, first creates it with a word from the supplier. */
  static String readOrCreate(Path file, Supplier<String> word) throws IOException {
    if (Files.notExists(file)) {
      DurableFiles.replace(file, (word.get() + "\n").getBytes(StandardCharsets.US_ASCII));
    }
    try {
      return TextFiles.readStripped(file);
    } catch (BadContentException e) {
      throw new StartException(
          file + " must hold one word of printable ASCII, but " + e.getMessage());
    }
  }
}
