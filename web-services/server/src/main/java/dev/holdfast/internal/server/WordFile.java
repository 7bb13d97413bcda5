package dev.holdfast.internal.server;

import dev.holdfast.internal.protocol.file.TextFiles;
import dev.holdfast.internal.protocol.wire.BadContentException;
import java.io.IOException;
import java.nio.file.Path;

/** Reads a file of one word, which an operator may have saved with any editor. */
final class WordFile {
  private WordFile() {}

  static String read(Path file) throws IOException {
    try {
      return TextFiles.readStripped(file);
    } catch (BadContentException e) {
      throw new StartException(
          file + " must hold one word of printable ASCII, but " + e.getMessage());
    }
  }
}
