package dev.holdfast.internal.protocol.file;

import dev.holdfast.internal.protocol.wire.BadContentException;
import dev.holdfast.internal.store.error.ErrorCode;
import dev.holdfast.internal.store.error.StoreException;
import java.io.EOFException;
import java.io.IOException;
import java.io.InputStream;
import java.io.PushbackInputStream;
import java.nio.charset.StandardCharsets;
import java.util.Map;
import java.util.regex.Pattern;
import java.util.zip.GZIPInputStream;
import java.util.zip.ZipException;
import org.jspecify.annotations.Nullable;

/** Unpacks gzip, and refuses a stream that is cut or damaged. Not thread-safe. */
public final class CheckedGzipInput extends GZIPInputStream {
  /** Other archive formats by their first two bytes, with which no JSON text starts. */
  private static final Map<String, String> OTHER_ARCHIVES =
      Map.of(
          "PK", "a zip archive",
          "\u00fd7", "packed with xz",
          "BZ", "packed with bzip2",
          "(\u00b5", "packed with zstd",
          "7z", "a 7z archive");

  private static final String TAR_MARK = "ustar";
  private static final Pattern NAME_START = Pattern.compile("[\\w./~]");
  private static final int TAR_MARK_END = 262;
  private static final int TRAILER_BYTES = 8;

  private final Source source;
  private long packedBytesAtFill;

  private CheckedGzipInput(Source source) throws IOException {
    super(source, 1 << 16);
    this.source = source;
  }

  /** Returns the content of a file that may be gzipped. Closing it leaves the file open. */
  public static InputStream open(InputStream file) throws IOException {
    PushbackInputStream peeking = new PushbackInputStream(file, TAR_MARK_END);
    String start = peek(peeking, 2);
    if (OTHER_ARCHIVES.containsKey(start)) {
      throw StoreException.invalid(
          "the input is " + OTHER_ARCHIVES.get(start) + "; unpack it, or pack it with gzip");
    }
    Source source = new Source(peeking);
    if (!start.equals("\u001f\u008b")) {
      refuseTar(peeking);
      return source;
    }
    try {
      PushbackInputStream content =
          new PushbackInputStream(new CheckedGzipInput(source), TAR_MARK_END);
      refuseTar(content);
      return content;
    } catch (BadContentException e) {
      throw new StoreException(ErrorCode.INVALID, "line 1: " + e.getMessage(), e);
    } catch (EOFException | ZipException e) {
      source.rethrowFailure();
      throw new StoreException(ErrorCode.INVALID, "line 1: the gzip header is cut or damaged", e);
    }
  }

  /** A tar archive starts with the name of a file, and has a mark further on. */
  private static void refuseTar(PushbackInputStream content) throws IOException {
    if (NAME_START.matcher(peek(content, 1)).matches()
        && peek(content, TAR_MARK_END).endsWith(TAR_MARK)) {
      throw StoreException.invalid("the input is a tar archive; take the file out of it first");
    }
  }

  private static String peek(PushbackInputStream in, int count) throws IOException {
    byte[] start = in.readNBytes(count);
    in.unread(start);
    return new String(start, StandardCharsets.ISO_8859_1);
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

  /** Counts the bytes read, remembers a failure, and leaves the file open. */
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

    /** If this returned 0, as a socket may at any time, the JDK would skip further members. */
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
