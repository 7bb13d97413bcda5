package dev.holdfast.internal.server;

import java.io.IOException;
import java.nio.channels.FileChannel;
import java.nio.channels.OverlappingFileLockException;
import java.nio.file.Path;
import java.nio.file.StandardOpenOption;

/** Keeps a second server out of a data directory. The lock is freed when the process dies. */
final class DirectoryLock implements AutoCloseable {
  private static final String CLAIM_PREFIX = "dev.holdfast.locked:";

  private final String claim;
  private final FileChannel channel;

  private DirectoryLock(String claim, FileChannel channel) {
    this.claim = claim;
    this.channel = channel;
  }

  static DirectoryLock acquire(Path directory) throws IOException {
    // Closing any channel to a file drops the whole process's POSIX lock on it. So a second
    // deployment in this JVM must be turned away before it opens the file, and system properties
    // are the one thing that deployments share.
    String claim = CLAIM_PREFIX + directory.toRealPath();
    if (System.getProperties().putIfAbsent(claim, "true") != null) {
      throw inUse(directory);
    }
    try {
      return new DirectoryLock(claim, lock(directory));
    } catch (IOException | RuntimeException e) {
      System.clearProperty(claim);
      throw e;
    }
  }

  private static FileChannel lock(Path directory) throws IOException {
    FileChannel channel =
        FileChannel.open(
            directory.resolve("lock"), StandardOpenOption.CREATE, StandardOpenOption.WRITE);
    boolean locked = false;
    try {
      locked = channel.tryLock() != null;
    } catch (OverlappingFileLockException e) {
      throw inUse(directory);
    } finally {
      if (!locked) {
        channel.close();
      }
    }
    if (!locked) {
      throw inUse(directory);
    }
    return channel;
  }

  private static StartException inUse(Path directory) {
    return new StartException(
        "another Holdfast server is using "
            + directory
            + "; stop it, or choose another data directory");
  }

  @Override
  public void close() throws IOException {
    if (channel.isOpen()) {
      try {
        channel.close();
      } finally {
        System.clearProperty(claim);
      }
    }
  }
}
