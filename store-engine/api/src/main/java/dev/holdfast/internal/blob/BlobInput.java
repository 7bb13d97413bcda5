package dev.holdfast.internal.blob;

import dev.holdfast.internal.store.error.StoreException;
import dev.holdfast.store.Value;
import java.io.IOException;
import java.io.InputStream;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.function.Function;

/**
 * Reads a blob, a few chunks at a time: one at first, and more while the blob is read in order.
 * Skipping reads nothing. Not thread-safe.
 *
 * @param <C> the type that identifies a chunk
 */
public final class BlobInput<C> extends InputStream {
  private static final int MOST_BYTES_AHEAD = 2 << 20;
  private static final int MOST_CHUNKS_AHEAD = 256;

  private final long size;
  private final int chunkSize;
  private final List<C> chunks;
  private final Function<List<C>, List<Map<String, Value>>> reader;
  private final Function<StoreException, RuntimeException> failures;

  private List<Map<String, Value>> window = List.of();
  private int windowStart;
  private long position;
  private boolean closed;

  /**
   * @param reader returns the fields of the given distinct chunks in order; it may stop after the
   *     first
   * @param failures makes the exception to throw if the blob is malformed or cannot be fetched
   */
  public BlobInput(
      long size,
      int chunkSize,
      List<C> chunks,
      Function<List<C>, List<Map<String, Value>>> reader,
      Function<StoreException, RuntimeException> failures) {
    this.size = size;
    this.chunkSize = chunkSize;
    this.chunks = chunks;
    this.reader = reader;
    this.failures = failures;
  }

  /** Goes to an offset within the blob, without reading. */
  public void moveTo(long offset) {
    position = offset;
  }

  @Override
  public int read() throws IOException {
    checkOpen();
    return position >= size ? -1 : currentChunk()[(int) (position++ % chunkSize)] & 0xFF;
  }

  @Override
  public int read(byte[] target, int offset, int length) throws IOException {
    checkOpen();
    Objects.checkFromIndexSize(offset, length, target.length);
    if (length == 0 || position >= size) {
      return length == 0 ? 0 : -1;
    }
    byte[] chunk = currentChunk();
    int start = (int) (position % chunkSize);
    int count = Math.min(length, chunk.length - start);
    System.arraycopy(chunk, start, target, offset, count);
    position += count;
    return count;
  }

  @Override
  public long skip(long count) {
    long skipped = Math.max(Math.min(count, size - position), 0);
    position += skipped;
    return skipped;
  }

  @Override
  public void close() {
    closed = true;
    window = List.of();
  }

  private byte[] currentChunk() {
    try {
      BlobForm.check(size, chunkSize, chunks.size());
      int index = (int) (position / chunkSize);
      if (index < windowStart || index >= windowStart + window.size()) {
        moveWindowTo(index);
      }
      long length = Math.min(chunkSize, size - (long) index * chunkSize);
      return BlobForm.data(window.get(index - windowStart), length);
    } catch (StoreException e) {
      throw failures.apply(e);
    }
  }

  private void moveWindowTo(int index) {
    int wanted = index == windowStart + window.size() ? 2 * window.size() : 1;
    int most = Math.min(MOST_BYTES_AHEAD / chunkSize, MOST_CHUNKS_AHEAD);
    int end = Math.min(index + Math.max(Math.min(wanted, most), 1), chunks.size());
    List<C> next = chunks.subList(index, end);
    window = List.of();
    windowStart = index;
    // A header that was put together by hand may list a chunk twice, and a fetch sends it once.
    window = reader.apply(Set.copyOf(next).size() == next.size() ? next : next.subList(0, 1));
  }

  private void checkOpen() throws IOException {
    if (closed) {
      throw new IOException("this stream of a blob is closed");
    }
  }
}
