package dev.holdfast.internal.protocol.file;

import dev.holdfast.internal.protocol.wire.BadContentException;
import dev.holdfast.internal.store.error.StoreException;
import java.io.IOException;
import java.io.InputStream;

/** Unpacks backup files. Only the engine knows the format of their content. */
public final class BackupFiles {
  public static final String MEDIA_TYPE = "application/octet-stream";

  /** Reads a backup. */
  @FunctionalInterface
  public interface Reader {
    void read(InputStream backup) throws IOException;
  }

  private BackupFiles() {}

  /** Gives the reader the content of a file that may be gzipped, and leaves the file open. */
  public static void unpack(InputStream file, Reader reader) throws IOException {
    try (InputStream content = CheckedGzipInput.open(file)) {
      reader.read(content);
    } catch (BadContentException e) {
      throw StoreException.invalid("the backup cannot be unpacked: " + e.getMessage());
    }
  }
}
