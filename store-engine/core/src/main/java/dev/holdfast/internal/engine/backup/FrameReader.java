package dev.holdfast.internal.engine.backup;

import dev.holdfast.internal.engine.format.ByteSink;
import dev.holdfast.internal.engine.format.ByteSource;
import dev.holdfast.internal.jdk.Sha256;
import dev.holdfast.internal.store.error.StoreException;
import java.io.IOException;
import java.io.InputStream;
import java.nio.ByteBuffer;
import java.nio.charset.StandardCharsets;
import java.security.MessageDigest;
import java.util.Arrays;
import java.util.function.IntConsumer;

/** Reads frames, and refuses a file that is foreign, newer, cut or damaged. Not thread-safe. */
final class FrameReader {
  private static final int HEAD_BYTES = 1 + Integer.BYTES;

  private final InputStream in;
  private final IntConsumer beforeFrame;
  private final MessageDigest digest = Sha256.newDigest();
  private long position;
  private long frameStart;

  /** {@code beforeFrame} is told the length of each frame before the frame is read. */
  FrameReader(InputStream in, IntConsumer beforeFrame) throws IOException {
    this.beforeFrame = beforeFrame;
    this.in = in;
    byte[] magic = in.readNBytes(Frame.MAGIC.length());
    if (magic.length == 0) {
      throw StoreException.invalid("the backup is empty; send the file itself as the body");
    }
    if (!Frame.MAGIC.startsWith(new String(magic, StandardCharsets.ISO_8859_1))) {
      throw StoreException.invalid(
          "this is not a Holdfast backup; a graph file or a JSON document is loaded by import");
    }
    position = magic.length;
    byte[] version = read(Integer.BYTES);
    digest.update(magic);
    digest.update(version);
    long format = new ByteSource(version).nextFixed(Integer.BYTES);
    if (format > Frame.FORMAT_VERSION) {
      throw newer("format version " + format);
    }
    if (format == 0) {
      throw damaged("there is no format version 0");
    }
  }

  /** Returns the next frame that is not skipped. By the end frame, the whole file is checked. */
  Frame next() throws IOException {
    while (true) {
      Frame frame = nextOfAnyKind();
      if (!frame.isSkipped()) {
        return frame;
      }
    }
  }

  /** Returns the failure that refuses the current frame. */
  StoreException damaged(String cause) {
    return StoreException.invalid(
        "the backup is damaged in the frame at byte %d: %s; use another copy"
            .formatted(frameStart, cause));
  }

  static StoreException newer(String what) {
    return StoreException.invalid(
        "the backup has " + what + ", which this Holdfast cannot read; use a newer Holdfast");
  }

  private Frame nextOfAnyKind() throws IOException {
    frameStart = position;
    byte[] head = read(HEAD_BYTES);
    int kind = head[0] & 0xFF;
    int length = ByteBuffer.wrap(head).getInt(1);
    if (length < 0
        || length > Frame.MOST_BYTES
        || (kind == Frame.END && length != Frame.END_BYTES)) {
      throw damaged("its length is impossible");
    }
    beforeFrame.accept(length);
    byte[] rest = read(length + Integer.BYTES);
    byte[] whole = new ByteSink(HEAD_BYTES + rest.length).putRaw(head).putRaw(rest).toArray();
    ByteSource content = ByteSource.checked(whole, 0);
    if (content == null) {
      throw damaged("it fails its checksum");
    }
    content.nextFixed(HEAD_BYTES);
    if (kind == Frame.END) {
      checkEnd(whole);
    } else {
      digest.update(whole);
    }
    return new Frame(kind, content);
  }

  private void checkEnd(byte[] frame) throws IOException {
    int start = HEAD_BYTES + Frame.END_BYTES - Frame.DIGEST_BYTES;
    digest.update(frame, 0, start);
    if (!Arrays.equals(
        digest.digest(), Arrays.copyOfRange(frame, start, start + Frame.DIGEST_BYTES))) {
      throw damaged("the digest shows that frames before it were lost, added or changed");
    }
    if (in.read() >= 0) {
      throw damaged("more bytes follow the end");
    }
  }

  private byte[] read(int length) throws IOException {
    byte[] bytes = in.readNBytes(length);
    position += bytes.length;
    if (bytes.length < length) {
      throw StoreException.invalid(
          "the backup is cut: it stops after %d bytes, before its end; use a whole copy"
              .formatted(position));
    }
    return bytes;
  }
}
