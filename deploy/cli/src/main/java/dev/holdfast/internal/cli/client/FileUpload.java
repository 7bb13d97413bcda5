package dev.holdfast.internal.cli.client;

import dev.holdfast.internal.cli.console.Text;
import java.io.FilterInputStream;
import java.io.IOException;
import java.io.InputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.concurrent.atomic.AtomicLong;

/** A file on its way to the server. One thread reads it; any thread may ask for the progress. */
public final class FileUpload extends FilterInputStream {
  private final long size;
  private final AtomicLong sent = new AtomicLong();
  private volatile boolean ended;

  /** The size is 0 if it is not known, as for a pipe. */
  public FileUpload(InputStream source, long size) {
    super(source);
    this.size = size;
  }

  public static FileUpload open(Path file) throws IOException {
    if (Files.isDirectory(file)) {
      throw new IOException("it is a directory");
    }
    return new FileUpload(
        Files.newInputStream(file), Files.isRegularFile(file) ? Files.size(file) : 0);
  }

  public String progress() {
    long bytes = sent.get();
    if (ended) {
      return "sent " + Text.bytes(bytes) + ", the server is storing it";
    }
    return "sent " + Text.bytes(bytes) + (size > 0 ? " of " + Text.bytes(size) : "");
  }

  @Override
  public int read() throws IOException {
    byte[] one = new byte[1];
    return read(one, 0, 1) < 0 ? -1 : one[0] & 0xff;
  }

  @Override
  public int read(byte[] target, int offset, int length) throws IOException {
    int count = in.read(target, offset, length);
    sent.addAndGet(Math.max(count, 0));
    ended = count < 0;
    return count;
  }
}
