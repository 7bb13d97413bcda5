package dev.holdfast.internal.protocol.wire;

import java.io.IOException;
import java.io.InputStream;
import java.io.Reader;
import java.nio.ByteBuffer;
import java.nio.CharBuffer;
import java.nio.charset.Charset;
import java.nio.charset.CharsetDecoder;
import java.nio.charset.CoderResult;
import java.nio.charset.StandardCharsets;
import java.util.Set;

/**
 * Decodes JSON text in UTF-8, UTF-16 or UTF-32, with or without a byte-order mark. Not thread-safe.
 *
 * <p>Unlike {@link java.io.InputStreamReader}, it hands over every character before a bad byte, so
 * that the parser's position is the place of the error.
 */
public final class TextInput extends Reader {
  private final InputStream source;
  private final ByteBuffer bytes = ByteBuffer.allocate(4096).limit(0);
  private final CharsetDecoder decoder;
  private boolean ended;
  private char last;

  public TextInput(InputStream source) throws IOException {
    this.source = source;
    while (!ended && bytes.remaining() < 4) {
      fill();
    }
    Charset charset = detect(bytes);
    ByteBuffer mark = charset.encode("\ufeff");
    if (bytes.remaining() >= mark.remaining() && bytes.slice(0, mark.remaining()).equals(mark)) {
      bytes.position(mark.remaining());
    }
    decoder = charset.newDecoder();
  }

  /** JSON starts with an ASCII character, so its zero bytes show the encoding without a mark. */
  private static Charset detect(ByteBuffer start) {
    if (start.remaining() >= 4) {
      int four = start.getInt(0);
      if (four >>> 16 == 0) {
        return Charset.forName("UTF-32BE");
      }
      if ((four & 0xffff) == 0) {
        return Charset.forName("UTF-32LE");
      }
    }
    if (start.remaining() >= 2) {
      char two = start.getChar(0);
      if (two == 0xfeff || two >>> 8 == 0) {
        return StandardCharsets.UTF_16BE;
      }
      if (two == 0xfffe || (two & 0xff) == 0) {
        return StandardCharsets.UTF_16LE;
      }
    }
    return StandardCharsets.UTF_8;
  }

  @Override
  public int read(char[] target, int offset, int length) throws IOException {
    CharBuffer chars = CharBuffer.wrap(target, offset, length);
    while (true) {
      CoderResult result = decoder.decode(bytes, chars, false);
      if (chars.position() > offset || result.isOverflow()) {
        blankMarks(target, offset, chars.position());
        return chars.position() - offset;
      }
      if (result.isError()) {
        if (bytes.remaining() > 1
            && Set.of('\ufeff', '\ufffe').contains(bytes.getChar(bytes.position()))) {
          throw new BadContentException(
              "a file in UTF-16 is joined to one in UTF-8; save both in the same encoding");
        }
        throw new BadContentException(
            String.format(
                "byte 0x%02X is not valid %s; if the text is in a legacy code page such as"
                    + " Windows-1252, save it as UTF-8",
                bytes.get(bytes.position()), decoder.charset()));
      }
      if (ended) {
        if (bytes.hasRemaining()) {
          throw new BadContentException(
              "the input ends in the middle of a character; it seems to be cut");
        }
        return -1;
      }
      fill();
    }
  }

  /** Blanks the byte-order marks of joined files. No JSON string contains a line break. */
  private void blankMarks(char[] text, int from, int to) {
    for (int i = from; i < to; i++) {
      char previous = i == from ? last : text[i - 1];
      if (text[i] == '\ufeff' && (previous == '\n' || previous == '\r')) {
        text[i] = ' ';
      }
    }
    last = to > from ? text[to - 1] : last;
  }

  private void fill() throws IOException {
    bytes.compact();
    int count = source.read(bytes.array(), bytes.position(), bytes.remaining());
    ended = count < 0;
    bytes.position(bytes.position() + Math.max(count, 0)).flip();
  }

  /** The stream belongs to the caller. */
  @Override
  public void close() {}
}
