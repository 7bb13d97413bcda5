package dev.holdfast.internal.cli.serve;

import dev.holdfast.internal.cli.console.CommandFailure;
import dev.holdfast.internal.jdk.FileTrees;
import dev.holdfast.internal.protocol.file.PosixFiles;
import java.io.IOException;
import java.nio.channels.FileChannel;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardOpenOption;
import java.util.regex.Pattern;

/**
 * The launcher's claim on a data directory. GlassFish's working files go into one fixed
 * subdirectory that is emptied at each start, so that the files of killed servers do not pile up.
 * If GlassFish would misread that path, the files go into a temporary directory.
 */
record DataDirectory(Path path, Path work, FileChannel lockFile) implements AutoCloseable {
  /** GlassFish puts paths into URLs and lists without escaping them. */
  private static final Pattern MISREAD = Pattern.compile("[%#?!$+;]");

  /** Locks the directory, creating it if needed. Fails without touching data if it is in use. */
  static DataDirectory claim(Path given) {
    Path path = given.toAbsolutePath().normalize();
    try {
      PosixFiles.createPrivateDirectory(path);
      FileChannel lockFile =
          FileChannel.open(
              path.resolve("launcher.lock"), StandardOpenOption.CREATE, StandardOpenOption.WRITE);
      if (lockFile.tryLock() == null || isLocked(path.resolve("lock"))) {
        lockFile.close();
        throw new CommandFailure(
            "another server is using the data in " + path + "; stop it, or pass another --data");
      }
      DataDirectory data = new DataDirectory(path, emptyWorkDirectory(path), lockFile);
      Files.createDirectories(data.logs());
      return data;
    } catch (IOException e) {
      throw new CommandFailure("cannot keep data in " + path + " (check --data)", e);
    }
  }

  private static Path emptyWorkDirectory(Path data) throws IOException {
    if (MISREAD.matcher(data.toRealPath().toString()).find()) {
      return Files.createTempDirectory("holdfast-");
    }
    Path work = data.resolve(".glassfish");
    FileTrees.delete(work);
    PosixFiles.createPrivateDirectory(work);
    return work;
  }

  /** Tests the application's own lock, which it also holds in another application server. */
  private static boolean isLocked(Path lock) throws IOException {
    if (!Files.exists(lock)) {
      return false;
    }
    try (FileChannel channel = FileChannel.open(lock, StandardOpenOption.WRITE)) {
      return channel.tryLock() == null;
    }
  }

  Path logs() {
    return path.resolve("logs");
  }

  @Override
  public void close() throws IOException {
    try (lockFile) {
      FileTrees.delete(work);
    }
  }
}
