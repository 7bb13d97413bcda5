package dev.holdfast.internal.cli.console;

import java.nio.file.AccessDeniedException;
import java.nio.file.FileAlreadyExistsException;
import java.nio.file.FileSystemException;
import java.nio.file.NoSuchFileException;
import java.util.Locale;
import java.util.Objects;

/** Ends a command with exit code 1. The message is the one line that the user sees. */
public final class CommandFailure extends RuntimeException {
  public CommandFailure(String message) {
    super(message);
  }

  /** A failure that reads "what: why", with the reason taken from the cause. */
  public CommandFailure(String what, Throwable cause) {
    super(what + ": " + reason(cause), cause);
  }

  /** Describes the cause in words. The JDK's message for a file is often just the file's name. */
  public static String reason(Throwable cause) {
    if (cause instanceof NoSuchFileException) {
      return "no such file or directory";
    }
    if (cause instanceof AccessDeniedException) {
      return "permission denied";
    }
    if (cause instanceof FileAlreadyExistsException e) {
      return e.getFile() + " is in the way";
    }
    if (cause instanceof FileSystemException e && e.getReason() != null) {
      return e.getReason().toLowerCase(Locale.ROOT);
    }
    return Objects.requireNonNullElse(cause.getMessage(), cause.toString());
  }
}
