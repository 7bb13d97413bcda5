package dev.holdfast.internal.server.cluster;

import dev.holdfast.internal.store.error.StoreException;
import java.io.DataInputStream;
import java.io.IOException;
import java.io.InputStream;
import java.nio.ByteBuffer;
import java.security.MessageDigest;
import java.util.Arrays;
import javax.crypto.Mac;

/**
 * A forwarded body in frames that are signed one by one, so that no byte of a stream is used
 * unchecked. A frame is its length, its bytes, and a signature of its bytes and its position. An
 * empty frame is the last. Not thread-safe.
 */
abstract class SignedBody extends InputStream {
  private static final int MOST_BYTES = 64 << 10;

  private final Mac signer;
  private ByteBuffer ready = ByteBuffer.allocate(0);
  private long frames;
  private boolean wasEmpty;
  private boolean ended;

  private SignedBody(Mac signer) {
    this.signer = signer;
  }

  /** Turns a plain body into signed frames. */
  static InputStream signing(InputStream plain, Mac signer) {
    return new SignedBody(signer) {
      private final byte[] buffer = new byte[MOST_BYTES];

      @Override
      ByteBuffer next() throws IOException {
        byte[] content = Arrays.copyOf(buffer, Math.max(plain.read(buffer), 0));
        return ByteBuffer.allocate(Integer.BYTES + content.length + signer.getMacLength())
            .putInt(content.length)
            .put(content)
            .put(signatureOf(content))
            .flip();
      }
    };
  }

  /** Turns frames back into the plain body, and fails at a frame that was changed or is missing. */
  static InputStream checking(InputStream framed, Mac signer) {
    DataInputStream in = new DataInputStream(framed);
    return new SignedBody(signer) {
      @Override
      ByteBuffer next() throws IOException {
        int length = in.readInt();
        if (length >= 0 && length <= MOST_BYTES) {
          byte[] content = new byte[length];
          byte[] signature = new byte[signer.getMacLength()];
          in.readFully(content);
          in.readFully(signature);
          if (MessageDigest.isEqual(signature, signatureOf(content))) {
            return ByteBuffer.wrap(content);
          }
        }
        throw StoreException.unauthorized("the body was changed on its way between two nodes");
      }
    };
  }

  abstract ByteBuffer next() throws IOException;

  /** Signs the next frame, and advances the position. */
  final byte[] signatureOf(byte[] content) {
    signer.update(ByteBuffer.allocate(Long.BYTES).putLong(frames++).flip());
    wasEmpty = content.length == 0;
    return signer.doFinal(content);
  }

  @Override
  public int read() throws IOException {
    byte[] one = new byte[1];
    return read(one, 0, 1) < 0 ? -1 : one[0] & 0xff;
  }

  @Override
  public int read(byte[] into, int offset, int length) throws IOException {
    while (!ready.hasRemaining()) {
      if (ended) {
        return -1;
      }
      ready = next();
      ended = wasEmpty;
    }
    int count = Math.min(length, ready.remaining());
    ready.get(into, offset, count);
    return count;
  }
}
