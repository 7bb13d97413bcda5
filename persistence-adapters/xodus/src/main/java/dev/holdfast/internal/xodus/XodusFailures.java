package dev.holdfast.internal.xodus;

import dev.holdfast.internal.store.spi.StorageException;
import java.io.IOException;
import java.nio.file.Path;
import jetbrains.exodus.InvalidSettingException;
import jetbrains.exodus.io.StorageTypeNotAllowedException;

/** Translates Xodus's exceptions into those of the SPI. */
final class XodusFailures {
  private XodusFailures() {}

  /** Xodus has no checksums: damage shows as almost any exception that has no I/O fault in it. */
  static StorageException of(Path directory, RuntimeException thrown) {
    for (Throwable cause = thrown; cause != null; cause = cause.getCause()) {
      if (cause instanceof StorageException known) {
        return known;
      }
      if (cause instanceof IOException
          || cause instanceof Error
          || cause instanceof InvalidSettingException
          || cause instanceof StorageTypeNotAllowedException) {
        return StorageException.unavailable(
            "cannot use the store in " + directory + ": " + cause, thrown);
      }
    }
    return StorageException.corrupt(
        "the store in " + directory + " is damaged; restore a backup (" + thrown + ")", thrown);
  }
}
