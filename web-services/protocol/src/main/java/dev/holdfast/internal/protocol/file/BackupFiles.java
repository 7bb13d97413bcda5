package dev.holdfast.internal.protocol.file;

import dev.holdfast.internal.protocol.wire.BadContentException;
import dev.holdfast.internal.store.error.StoreException;
import java.io.IOException;
import java.io.InputStream;

/** Backups on their way. What is in them is the engine's business. */
public final class BackupFiles {
  public static final String MEDIA_TYPE = "application/octet-stream";

  /** Reads a backup. */
  @FunctionalInterface
  public interface Reader {
    void read(InputStream backup) throws IOException;
  }

  private BackupFiles() {}

  /** Hands over the content of a file that may be gzipped, and leaves the file open. */
  public static void unpack(InputStream file, Reader reader) throws IOException {
    try (InputStream content = CheckedGzipInput.open(file)) {
      reader.read(content);
    } catch (BadContentException e) {
      throw StoreException.invalid("the backup cannot be unpacked: " + e.getMessage());
    }
  }
}
