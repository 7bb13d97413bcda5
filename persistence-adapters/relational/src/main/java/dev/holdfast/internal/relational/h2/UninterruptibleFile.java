package dev.holdfast.internal.relational.h2;

import java.io.Closeable;
import java.io.IOException;
import java.io.RandomAccessFile;
import java.nio.channels.ClosedByInterruptException;
import java.nio.channels.FileChannel;
import java.nio.channels.FileLock;
import java.nio.file.Path;
import java.nio.file.StandardOpenOption;
import org.jspecify.annotations.Nullable;

/**
 * A file that, unlike a {@link FileChannel}, no interrupt can close. Thread-safe, except that only
 * one thread at a time may call {@link #sync}.
 */
public class UninterruptibleFile implements Closeable {
  /** Larger transfers would each take a native buffer of their whole size. */
  private static final int TRANSFER_BYTES = 1 << 20;

  private static final long NEARLY_FULL_BYTES = 64 << 10;

  private final Path path;
  private final RandomAccessFile file;

  /** Only a channel can sync the data alone, which is quicker. */
  private FileChannel syncing;

  private @Nullable FileLock lock;

  public UninterruptibleFile(Path path, String mode) throws IOException {
    this.path = path;
    this.file = new RandomAccessFile(path.toFile(), mode);
    try {
      this.syncing =
          FileChannel.open(
              path, mode.equals("r") ? StandardOpenOption.READ : StandardOpenOption.WRITE);
    } catch (IOException e) {
      file.close();
      throw e;
    }
  }

  /** Returns the number of bytes read, or -1 at the end of the file. */
  public synchronized int read(long position, byte[] bytes, int offset, int length)
      throws IOException {
    file.seek(position);
    return file.read(bytes, offset, Math.min(length, TRANSFER_BYTES));
  }

  public void write(long position, byte[] bytes, int offset, int length) throws IOException {
    try {
      for (int done = 0; done < length; done += TRANSFER_BYTES) {
        synchronized (this) {
          file.seek(position + done);
          file.write(bytes, offset + done, Math.min(length - done, TRANSFER_BYTES));
        }
      }
    } catch (IOException e) {
      // The system's own message may be in another language.
      boolean full =
          path.toFile().getTotalSpace() > 0 && path.toFile().getUsableSpace() < NEARLY_FULL_BYTES;
      throw full ? new IOException("No space left on device", e) : e;
    }
  }

  public synchronized long size() throws IOException {
    return file.length();
  }

  synchronized void truncate(long size) throws IOException {
    file.setLength(Math.min(size, file.length()));
  }

  public void sync() throws IOException {
    boolean interrupted = Thread.interrupted();
    try {
      syncing.force(false);
    } catch (ClosedByInterruptException e) {
      interrupted |= Thread.interrupted();
      syncing = FileChannel.open(path, StandardOpenOption.WRITE);
      lockAgain();
      file.getFD().sync();
    } finally {
      if (interrupted) {
        Thread.currentThread().interrupt();
      }
    }
  }

  public synchronized @Nullable FileLock tryLock(long position, long size, boolean shared)
      throws IOException {
    lock = file.getChannel().tryLock(position, size, shared);
    return lock;
  }

  @Override
  public void close() throws IOException {
    try (file) {
      syncing.close();
    }
  }

  /** Closing any handle on a file drops the whole process's lock on it. */
  private synchronized void lockAgain() throws IOException {
    FileLock lost = lock;
    if (lost != null && lost.isValid()) {
      lost.release();
      if (tryLock(lost.position(), lost.size(), lost.isShared()) == null) {
        throw new IOException("another process has taken the lock on " + path);
      }
    }
  }
}
