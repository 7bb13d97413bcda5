package dev.holdfast.internal.cli.client;

import java.io.IOException;
import java.io.OutputStream;
import java.util.concurrent.atomic.AtomicLong;

/** Counts a graph file's objects as it is written. One thread writes; any may read the counts. */
public final class ObjectCounter extends OutputStream {
  private final OutputStream target;
  private final AtomicLong bytes = new AtomicLong();
  private final AtomicLong lines = new AtomicLong();
  private volatile boolean endsWithLine;

  public ObjectCounter(OutputStream target) {
    this.target = target;
  }

  /** Each line is an object, except the line with the roots. */
  public long objects() {
    return Math.max(0, lines.get() - 1);
  }

  public long bytes() {
    return bytes.get();
  }

  /** Whether the last byte was a line break, as it is in every whole export. */
  public boolean endsWithLine() {
    return endsWithLine;
  }

  @Override
  public void write(int next) throws IOException {
    write(new byte[] {(byte) next}, 0, 1);
  }

  @Override
  public void write(byte[] chunk, int offset, int length) throws IOException {
    target.write(chunk, offset, length);
    int breaks = 0;
    for (int i = offset; i < offset + length; i++) {
      breaks += chunk[i] == '\n' ? 1 : 0;
    }
    lines.addAndGet(breaks);
    bytes.addAndGet(length);
    if (length > 0) {
      endsWithLine = chunk[offset + length - 1] == '\n';
    }
  }
}
