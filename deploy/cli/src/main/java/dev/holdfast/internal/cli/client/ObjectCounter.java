package dev.holdfast.internal.cli.client;

import dev.holdfast.internal.protocol.message.graph.ReportRequest;
import java.io.IOException;
import java.io.OutputStream;
import java.util.concurrent.atomic.AtomicLong;
import org.jspecify.annotations.Nullable;

/** Counts a file's objects as it is written. One thread writes; any may read the counts. */
public final class ObjectCounter extends OutputStream {
  /** In an exported graph file, only the lines of objects have an "i" here, from "id". */
  private static final int TELLING_COLUMN = 2;

  private final OutputStream target;
  private final ReportRequest.@Nullable Format format;
  private final AtomicLong bytes = new AtomicLong();
  private final AtomicLong lines = new AtomicLong();
  private volatile long column;
  private boolean isObjectLine;
  private boolean isInQuotes;

  /** The format is that of a report, or null for a graph file. */
  public ObjectCounter(OutputStream target, ReportRequest.@Nullable Format format) {
    this.target = target;
    this.format = format;
  }

  public long objects() {
    return Math.max(0, lines.get() - (format == ReportRequest.Format.CSV ? 1 : 0));
  }

  public long bytes() {
    return bytes.get();
  }

  /** A whole file ends with a line, except that JSON Lines without a row are empty. */
  public boolean looksWhole() {
    return column == 0 && (bytes() > 0 || format == ReportRequest.Format.JSONL);
  }

  @Override
  public void write(int next) throws IOException {
    write(new byte[] {(byte) next}, 0, 1);
  }

  @Override
  public void write(byte[] chunk, int offset, int length) throws IOException {
    target.write(chunk, offset, length);
    int ended = 0;
    long at = column;
    for (int i = offset; i < offset + length; i++) {
      isInQuotes ^= format == ReportRequest.Format.CSV && chunk[i] == '"';
      if (chunk[i] == '\n' && !isInQuotes) {
        ended += format != null || isObjectLine ? 1 : 0;
        at = 0;
      } else if (at++ == TELLING_COLUMN) {
        isObjectLine = chunk[i] == 'i';
      }
    }
    column = at;
    lines.addAndGet(ended);
    bytes.addAndGet(length);
  }
}
