package dev.holdfast.internal.xodus;

import dev.holdfast.internal.store.spi.StorageException;
import java.io.IOException;
import java.io.RandomAccessFile;
import java.nio.channels.FileChannel;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardCopyOption;

/** The calls on which durability rests, in one place, so that a test can watch and fail them. */
class DiskCalls {
  private static final long NEARLY_FULL_BYTES = 64 << 10;

  void write(RandomAccessFile file, byte[] bytes, int offset, int length) throws IOException {
    file.write(bytes, offset, length);
  }

  /** Forces the file at {@code path}, which is open as {@code channel}, to the disk. */
  void sync(Path path, FileChannel channel) throws IOException {
    force(channel);
  }

  /** Makes the creations, renames and deletions in a directory durable. */
  void syncDirectory(Path directory) throws IOException {
    // Windows cannot open a directory, and journals its entries by itself.
    if (!System.getProperty("os.name").startsWith("Windows")) {
      try (FileChannel channel = FileChannel.open(directory)) {
        force(channel);
      }
    }
  }

  /** Replaces a small file's content atomically. The rename is durable after a directory sync. */
  final void replace(Path path, byte[] content) throws IOException {
    Path draft = path.resolveSibling(path.getFileName() + ".new");
    try (RandomAccessFile file = new RandomAccessFile(draft.toFile(), "rw")) {
      file.setLength(0);
      write(file, content, 0, content.length);
      sync(draft, file.getChannel());
    }
    Files.move(draft, path, StandardCopyOption.ATOMIC_MOVE);
  }

  /** Tells a full disk from other faults. Call it at once, before any space is given back. */
  static StorageException failure(Path directory, IOException cause) {
    String reason = String.valueOf(cause.getMessage());
    // The system's message may be in another language, so the free space is checked too.
    if (reason.contains("No space left")
        || reason.contains("quota exceeded")
        || (directory.toFile().getTotalSpace() > 0
            && directory.toFile().getUsableSpace() < NEARLY_FULL_BYTES)) {
      return StorageException.full(
          "the disk that holds " + directory + " is full; free some space and try again", cause);
    }
    return StorageException.unavailable(
        "cannot use the store in " + directory + ": " + cause, cause);
  }

  private static void force(FileChannel channel) throws IOException {
    // A pending interrupt would close the channel instead. A later interrupt fails the sync.
    boolean interrupted = Thread.interrupted();
    try {
      channel.force(false);
    } finally {
      if (interrupted) {
        Thread.currentThread().interrupt();
      }
    }
  }
}
