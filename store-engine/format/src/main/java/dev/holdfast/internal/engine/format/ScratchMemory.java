package dev.holdfast.internal.engine.format;

import dev.holdfast.internal.store.spi.StorageException;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.channels.FileChannel;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardOpenOption;
import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * Zero-filled memory that only grows. It starts on the heap and goes on in a mapped temporary file,
 * so its size is bounded by the disk. Not thread-safe.
 */
public final class ScratchMemory implements AutoCloseable {
  private static final int PAGE_BITS = 14;
  private static final int PAGE_BYTES = 1 << PAGE_BITS;
  private static final int HEAP_PAGES = 64;
  private static final int MAPPED_BYTES = 8 << 20;

  private final Path directory;
  private final List<ByteBuffer> pages = new ArrayList<>();
  private @Nullable FileChannel file;
  private long size;

  public ScratchMemory(Path directory) {
    this.directory = directory;
  }

  public long size() {
    return size;
  }

  /** The room that this many bytes take: rounded up, so that no long spans two pages. */
  public static long padded(long bytes) {
    return (bytes + Long.BYTES - 1) & -Long.BYTES;
  }

  /** Allocates {@code bytes} bytes, and returns their offset. */
  public long allocate(long bytes) {
    long offset = size;
    while ((long) pages.size() << PAGE_BITS < offset + bytes) {
      grow();
    }
    size += padded(bytes);
    return offset;
  }

  public long getLong(long offset) {
    return page(offset).getLong(inPage(offset));
  }

  public void putLong(long offset, long value) {
    page(offset).putLong(inPage(offset), value);
  }

  public byte[] get(long offset, int length) {
    byte[] bytes = new byte[length];
    for (int done = 0, step; done < length; done += step) {
      step = Math.min(length - done, PAGE_BYTES - inPage(offset + done));
      page(offset + done).get(inPage(offset + done), bytes, done, step);
    }
    return bytes;
  }

  public void put(long offset, byte[] bytes) {
    for (int done = 0, step; done < bytes.length; done += step) {
      step = Math.min(bytes.length - done, PAGE_BYTES - inPage(offset + done));
      page(offset + done).put(inPage(offset + done), bytes, done, step);
    }
  }

  /** Releases all memory and disk space, and leaves this memory empty. */
  @Override
  public void close() {
    pages.clear();
    size = 0;
    try (FileChannel closing = file) {
      file = null;
      if (closing != null) {
        // A mapping lasts until the JVM collects it, and would keep the disk space until then.
        closing.truncate(0);
      }
    } catch (IOException e) {
      System.getLogger(ScratchMemory.class.getName())
          .log(System.Logger.Level.DEBUG, "a scratch file keeps its space until it is unmapped", e);
    }
  }

  private ByteBuffer page(long offset) {
    return pages.get((int) (offset >>> PAGE_BITS));
  }

  private static int inPage(long offset) {
    return (int) offset & (PAGE_BYTES - 1);
  }

  private void grow() {
    if (pages.size() < HEAP_PAGES) {
      pages.add(ByteBuffer.allocate(PAGE_BYTES));
      return;
    }
    try {
      ByteBuffer region = mapMore();
      for (int start = 0; start < MAPPED_BYTES; start += PAGE_BYTES) {
        pages.add(region.slice(start, PAGE_BYTES));
      }
    } catch (IOException e) {
      throw StorageException.full(
          "there is no room for a temporary file in " + directory + ": " + e, e);
    }
  }

  private ByteBuffer mapMore() throws IOException {
    if (file == null) {
      file =
          FileChannel.open(
              Files.createTempFile(directory, "holdfast-", ".scratch"),
              StandardOpenOption.READ,
              StandardOpenOption.WRITE,
              StandardOpenOption.DELETE_ON_CLOSE);
    }
    // Zeros are written first: a full disk is an exception here, but a fault inside a mapping.
    long start = (long) (pages.size() - HEAP_PAGES) << PAGE_BITS;
    ByteBuffer zeros = ByteBuffer.allocate(PAGE_BYTES * 16);
    for (long done = 0; done < MAPPED_BYTES; ) {
      done += file.write(zeros.clear(), start + done);
    }
    return file.map(FileChannel.MapMode.READ_WRITE, start, MAPPED_BYTES);
  }
}
