package dev.holdfast.internal.client.blob;

import dev.holdfast.HoldfastException;
import java.io.IOException;
import java.io.InputStream;
import java.io.RandomAccessFile;
import java.lang.ref.Cleaner;
import java.nio.file.Files;
import java.nio.file.Path;
import org.jspecify.annotations.Nullable;

/**
 * A private copy of some bytes: on the heap if they are few, and otherwise in a temporary file that
 * is deleted when the spool is closed or collected. Thread-safe.
 */
public final class BlobSpool {
  private static final int HEAP_BYTES = 64 << 10;
  private static final Cleaner CLEANER = Cleaner.create();

  /** Uses no channel, since one interrupt would close a channel for good. */
  private record TemporaryFile(Path path, RandomAccessFile data) implements Runnable {
    static TemporaryFile create() throws IOException {
      Path path = Files.createTempFile("holdfast-", ".blob");
      try {
        return new TemporaryFile(path, new RandomAccessFile(path.toFile(), "rw"));
      } finally {
        // Where an open file can be deleted, not even a crash leaves it behind.
        path.toFile().delete();
      }
    }

    @Override
    public void run() {
      try {
        data.close();
        Files.deleteIfExists(path);
      } catch (IOException e) {
        System.getLogger(BlobSpool.class.getName())
            .log(System.Logger.Level.WARNING, "cannot remove " + path, e);
      }
    }
  }

  private final byte[] heap;
  private final long size;
  private final @Nullable TemporaryFile file;
  private final Cleaner.@Nullable Cleanable cleanup;

  private BlobSpool(byte[] heap, long size, @Nullable TemporaryFile file) {
    this.heap = heap;
    this.size = size;
    this.file = file;
    this.cleanup = file == null ? null : CLEANER.register(this, file);
  }

  public static BlobSpool of(byte[] bytes) {
    return new BlobSpool(bytes.clone(), bytes.length, null);
  }

  /** Reads to the end, and leaves the stream open. */
  public static BlobSpool of(InputStream in) throws IOException {
    byte[] buffer = in.readNBytes(HEAP_BYTES);
    if (buffer.length < HEAP_BYTES) {
      return new BlobSpool(buffer, buffer.length, null);
    }
    TemporaryFile file = TemporaryFile.create();
    try {
      for (int count = buffer.length; count > 0; count = in.readNBytes(buffer, 0, buffer.length)) {
        file.data().write(buffer, 0, count);
      }
      return new BlobSpool(new byte[0], file.data().length(), file);
    } catch (IOException | RuntimeException | Error e) {
      file.run();
      throw e;
    }
  }

  public long size() {
    return size;
  }

  /** Reads a range, or fewer bytes if the spool ends first. */
  synchronized byte[] read(long offset, int length) {
    byte[] bytes = new byte[(int) Math.min(length, size - offset)];
    if (file == null) {
      System.arraycopy(heap, (int) offset, bytes, 0, bytes.length);
      return bytes;
    }
    try {
      file.data().seek(offset);
      file.data().readFully(bytes);
      return bytes;
    } catch (IOException e) {
      throw new HoldfastException("cannot read the temporary copy of a blob: " + e, e);
    }
  }

  synchronized void close() {
    if (cleanup != null) {
      cleanup.clean();
    }
  }
}
