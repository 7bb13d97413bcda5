package dev.holdfast.internal.protocol.file;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.attribute.FileAttribute;
import java.nio.file.attribute.PosixFilePermissions;

/** Sets who may use a new file or directory, where the file system has such modes. */
public final class PosixFiles {
  private PosixFiles() {}

  /**
   * Creates a directory that only its owner can enter. Missing parents get the usual mode, and a
   * directory that exists keeps its own.
   */
  public static void createPrivateDirectory(Path directory) throws IOException {
    if (Files.isDirectory(directory)) {
      return;
    }
    Path parent = directory.toAbsolutePath().getParent();
    if (parent != null && !Files.isDirectory(parent)) {
      Files.createDirectories(parent);
    }
    Files.createDirectories(directory, mode(directory, "rwx------"));
  }

  /** Returns the attributes that give a new file a mode such as {@code rw-------}. */
  public static FileAttribute<?>[] mode(Path path, String mode) {
    return isPosix(path)
        ? new FileAttribute<?>[] {
          PosixFilePermissions.asFileAttribute(PosixFilePermissions.fromString(mode))
        }
        : new FileAttribute<?>[0];
  }

  public static boolean isPosix(Path path) {
    return path.getFileSystem().supportedFileAttributeViews().contains("posix");
  }
}
