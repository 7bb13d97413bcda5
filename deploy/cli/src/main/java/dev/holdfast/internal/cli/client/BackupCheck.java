package dev.holdfast.internal.cli.client;

import dev.holdfast.internal.jdk.Sha256;
import java.io.IOException;
import java.io.OutputStream;
import java.nio.ByteBuffer;
import java.security.MessageDigest;
import java.util.Arrays;
import java.util.Optional;
import java.util.concurrent.atomic.AtomicLong;
import java.util.zip.CRC32C;

/**
 * Passes a backup through, and checks its end frame to tell whether it arrived whole. That frame
 * has a fixed size, and holds the digest of all earlier bytes. One thread writes; any thread may
 * read the count of bytes.
 */
public final class BackupCheck extends OutputStream {
  /** The figures in the end frame of a whole backup. */
  public record Summary(long seq, long objects) {}

  /** The end frame holds kind, length, seq and objects, then the digest, then its own checksum. */
  private static final int DIGEST_AT = 1 + Integer.BYTES + 2 * Long.BYTES;

  private static final int CHECKSUM_AT = DIGEST_AT + 32;
  private static final int END_BYTES = CHECKSUM_AT + Integer.BYTES;

  private final OutputStream target;
  private final MessageDigest digest = Sha256.newDigest();
  private final AtomicLong bytes = new AtomicLong();

  /** The last bytes, which are not in the digest yet. */
  private byte[] tail = new byte[0];

  public BackupCheck(OutputStream target) {
    this.target = target;
  }

  public long bytes() {
    return bytes.get();
  }

  /** Returns empty if the backup is cut or damaged. Call this once, after the last byte. */
  public Optional<Summary> finish() {
    if (tail.length < END_BYTES || tail[0] != 'E') {
      return Optional.empty();
    }
    digest.update(tail, 0, DIGEST_AT);
    CRC32C checksum = new CRC32C();
    checksum.update(tail, 0, CHECKSUM_AT);
    ByteBuffer end = ByteBuffer.wrap(tail);
    boolean whole =
        Arrays.equals(digest.digest(), Arrays.copyOfRange(tail, DIGEST_AT, CHECKSUM_AT))
            && end.getInt(CHECKSUM_AT) == (int) checksum.getValue();
    end.position(1 + Integer.BYTES);
    return whole ? Optional.of(new Summary(end.getLong(), end.getLong())) : Optional.empty();
  }

  @Override
  public void write(int next) throws IOException {
    write(new byte[] {(byte) next}, 0, 1);
  }

  @Override
  public void write(byte[] chunk, int offset, int length) throws IOException {
    target.write(chunk, offset, length);
    bytes.addAndGet(length);
    byte[] joined = Arrays.copyOf(tail, tail.length + length);
    System.arraycopy(chunk, offset, joined, tail.length, length);
    int settled = Math.max(joined.length - END_BYTES, 0);
    digest.update(joined, 0, settled);
    tail = Arrays.copyOfRange(joined, settled, joined.length);
  }
}
