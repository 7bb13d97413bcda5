package dev.holdfast.internal.protocol.file;

import dev.holdfast.internal.protocol.wire.BadContentException;
import dev.holdfast.internal.store.ErrorCode;
import dev.holdfast.internal.store.StoreException;
import java.io.EOFException;
import java.io.IOException;
import java.io.InputStream;
import java.io.PushbackInputStream;
import java.util.Arrays;
import java.util.zip.GZIPInputStream;
import java.util.zip.ZipException;
import org.jspecify.annotations.Nullable;

/** Unpacks gzip, within a bound, and refuses a stream that is cut or damaged. Not thread-safe. */
final class Unpacking extends GZIPInputStream {
  /** Real files pack 5 to 50 times; one made to keep a server busy packs 1,000 times. */
  private static final long MOST_RATIO = 200;

  /** What any file may unpack to, whatever its ratio. */
  private static final long FREE_BYTES = 64L << 20;

  private static final int TRAILER_BYTES = 8;

  private final Source source;
  private long packedBytesAtFill;
  private long unpackedBytes;

  private Unpacking(Source source) throws IOException {
    super(source, 1 << 16);
    this.source = source;
  }

  /** The content of a file, which may be gzipped. Closing it leaves the file open. */
  static InputStream open(InputStream file) throws IOException {
    PushbackInputStream peeking = new PushbackInputStream(file, 2);
    byte[] start = peeking.readNBytes(2);
    peeking.unread(start);
    if (Arrays.equals(start, new byte[] {'P', 'K'})) {
      throw StoreException.invalid("the input is a zip archive; unpack it, or pack it with gzip");
    }
    Source source = new Source(peeking);
    if (!Arrays.equals(start, new byte[] {0x1f, (byte) 0x8b})) {
      return source;
    }
    try {
      return new Unpacking(source);
    } catch (EOFException | ZipException e) {
      source.rethrowFailure();
      throw new StoreException(ErrorCode.INVALID, "line 1: the gzip header is cut or damaged", e);
    }
  }

  @Override
  protected void fill() throws IOException {
    super.fill();
    packedBytesAtFill = source.count;
  }

  @Override
  public int read(byte[] target, int offset, int length) throws IOException {
    int count;
    try {
      count = super.read(target, offset, length);
    } catch (EOFException e) {
      source.rethrowFailure();
      throw new BadContentException("the gzip data ends too soon; the file is cut");
    } catch (ZipException e) {
      throw new BadContentException("the gzip data is damaged (" + e.getMessage() + ")");
    }
    if (count < 0) {
      checkEnd();
      return count;
    }
    unpackedBytes += count;
    if (unpackedBytes > FREE_BYTES + MOST_RATIO * source.count) {
      throw new StoreException(
          ErrorCode.TOO_LARGE,
          "the unpacked size is over the limit of %d MiB plus %d times the packed size; send the file without gzip"
              .formatted(FREE_BYTES >> 20, MOST_RATIO));
    }
    return count;
  }

  /** The JDK takes any trouble in the header of a further gzip member for the end of the file. */
  private void checkEnd() throws IOException {
    source.rethrowFailure();
    if (source.count > packedBytesAtFill - inf.getRemaining() + TRAILER_BYTES) {
      throw new BadContentException("the gzip data is followed by something else, or is cut");
    }
  }

  /** Counts what is read, remembers a failure, and leaves the file open. */
  private static final class Source extends InputStream {
    private final InputStream file;
    private long count;
    private @Nullable IOException failure;

    Source(InputStream file) {
      this.file = file;
    }

    @Override
    public int read() throws IOException {
      byte[] one = new byte[1];
      return read(one, 0, 1) < 0 ? -1 : one[0] & 0xff;
    }

    @Override
    public int read(byte[] target, int offset, int length) throws IOException {
      try {
        int read = file.read(target, offset, length);
        count += Math.max(read, 0);
        return read;
      } catch (IOException e) {
        failure = e;
        throw e;
      }
    }

    /** Told 0, as a socket may say at any time, the JDK would not look for a further member. */
    @Override
    public int available() {
      return 1;
    }

    void rethrowFailure() throws IOException {
      if (failure != null) {
        throw failure;
      }
    }
  }
}
