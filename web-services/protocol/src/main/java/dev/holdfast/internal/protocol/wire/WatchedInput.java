package dev.holdfast.internal.protocol.wire;

import java.io.IOException;
import java.io.InputStream;
import java.util.function.LongConsumer;

/** Tells a watcher, which may throw, the total bytes after each read. The source stays open. */
public final class WatchedInput extends InputStream {
  private final InputStream source;
  private final LongConsumer watcher;
  private long total;

  public WatchedInput(InputStream source, LongConsumer watcher) {
    this.source = source;
    this.watcher = watcher;
  }

  /** The number of bytes that have been read. */
  public long total() {
    return total;
  }

  @Override
  public int read() throws IOException {
    int next = source.read();
    count(next < 0 ? 0 : 1);
    return next;
  }

  @Override
  public int read(byte[] into, int offset, int length) throws IOException {
    int read = source.read(into, offset, length);
    count(Math.max(read, 0));
    return read;
  }

  private void count(int bytes) {
    total += bytes;
    watcher.accept(total);
  }
}
