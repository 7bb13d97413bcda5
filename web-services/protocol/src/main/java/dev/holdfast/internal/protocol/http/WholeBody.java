package dev.holdfast.internal.protocol.http;

import java.io.EOFException;
import java.io.IOException;
import java.io.InputStream;

/** Fails on a body shorter than its Content-Length, which some JDKs let pass. Not thread-safe. */
final class WholeBody extends InputStream {
  private final InputStream body;
  private long missingBytes;

  /** The length is negative if the answer states none. */
  WholeBody(InputStream body, long length) {
    this.body = body;
    missingBytes = length;
  }

  @Override
  public int read() throws IOException {
    byte[] one = new byte[1];
    return read(one, 0, 1) < 0 ? -1 : one[0] & 0xff;
  }

  @Override
  public int read(byte[] target, int offset, int length) throws IOException {
    int count = body.read(target, offset, length);
    if (count < 0 && missingBytes > 0) {
      throw new EOFException("it ended " + missingBytes + " bytes too soon");
    }
    missingBytes -= Math.max(count, 0);
    return count;
  }

  @Override
  public void close() throws IOException {
    body.close();
  }
}
