package dev.holdfast.internal.protocol;

import java.io.ByteArrayInputStream;
import java.io.IOException;
import java.io.InputStream;

/** Gives one byte a read and never says that more is ready, as a slow socket may. */
public final class Trickle extends InputStream {
  private final InputStream bytes;

  public Trickle(byte[] bytes) {
    this.bytes = new ByteArrayInputStream(bytes);
  }

  @Override
  public int read() throws IOException {
    return bytes.read();
  }

  @Override
  public int read(byte[] target, int offset, int length) throws IOException {
    return bytes.read(target, offset, Math.min(length, 1));
  }
}
