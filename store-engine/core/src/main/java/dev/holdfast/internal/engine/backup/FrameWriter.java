package dev.holdfast.internal.engine.backup;

import dev.holdfast.internal.engine.format.ByteSink;
import dev.holdfast.internal.engine.peer.Peer;
import dev.holdfast.internal.jdk.Sha256;
import java.io.IOException;
import java.io.OutputStream;
import java.nio.charset.StandardCharsets;
import java.security.MessageDigest;
import java.util.List;

/** Gathers items into frames, and writes the frames. Not thread-safe. */
final class FrameWriter {
  private static final int SLICE_BYTES = 16 << 10;

  private final OutputStream out;
  private final Runnable onProgress;
  private final MessageDigest digest = Sha256.newDigest();
  private final ByteSink content = new ByteSink();
  private int kind;

  /** {@code onProgress} runs whenever the stream has taken a few bytes, even within a frame. */
  FrameWriter(OutputStream out, Runnable onProgress) throws IOException {
    this.out = out;
    this.onProgress = onProgress;
    send(
        new ByteSink()
            .putRaw(Frame.MAGIC.getBytes(StandardCharsets.ISO_8859_1))
            .putFixed(Frame.FORMAT_VERSION, Integer.BYTES)
            .toArray());
  }

  /** Writes the first frames. A peer keeps its name and identity, but no address and no token. */
  void begin(Manifest manifest, List<String> names, List<Peer> peers) throws IOException {
    manifest.writeTo(item(Frame.SERVICE));
    for (String name : names) {
      item(Frame.NAMES).putText(name);
    }
    for (Peer peer : peers) {
      peer.removed().writeTo(item(Frame.PEERS));
    }
  }

  /** Writes a demand, if there is one. A release that would not keep it refuses the frame. */
  void demand(int leastModel) throws IOException {
    if (leastModel > 0) {
      item(Frame.MODEL).putUnsigned(leastModel);
    }
  }

  /** Returns the sink for one whole item of a frame of this kind. */
  ByteSink item(int itemKind) throws IOException {
    if (itemKind != kind || content.size() >= Frame.FULL_BYTES) {
      sendContent();
      kind = itemKind;
    }
    return content;
  }

  void end(long seq, long objects) throws IOException {
    sendContent();
    ByteSink frame = head(Frame.END, Frame.END_BYTES);
    frame.putFixed(seq, Long.BYTES).putFixed(objects, Long.BYTES);
    send(frame.putRaw(digest.digest(frame.toArray())).toCheckedArray(0));
    out.flush();
  }

  private void sendContent() throws IOException {
    if (content.size() > 0) {
      send(head(kind, content.size()).putRaw(content.toArray()).toCheckedArray(0));
      content.clear();
    }
  }

  private static ByteSink head(int kind, int length) {
    return new ByteSink(length + 16).putByte(kind).putFixed(length, Integer.BYTES);
  }

  private void send(byte[] bytes) throws IOException {
    digest.update(bytes);
    for (int sent = 0; sent < bytes.length; sent += SLICE_BYTES) {
      out.write(bytes, sent, Math.min(SLICE_BYTES, bytes.length - sent));
      onProgress.run();
    }
  }
}
