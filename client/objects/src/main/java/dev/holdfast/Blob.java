package dev.holdfast;

import dev.holdfast.internal.blob.BlobForm;
import dev.holdfast.internal.client.blob.BlobSpool;
import dev.holdfast.internal.client.blob.Chunk;
import dev.holdfast.internal.client.jsonb.BlobAsBase64;
import dev.holdfast.internal.client.mapping.codec.Lazy;
import dev.holdfast.internal.client.workspace.StreamBlobs;
import java.io.IOException;
import java.io.InputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Base64;
import java.util.List;

/**
 * An immutable sequence of bytes of any size, read as a stream. A new blob keeps its own copy of
 * the bytes, in a temporary file if they are many, until the commit that first links it. An
 * instance belongs to one thread at a time.
 */
@Persistent(BlobForm.TYPE)
@BlobAsBase64
public final class Blob {
  private static final int LARGEST_ARRAY = Integer.MAX_VALUE - 8;

  private final long size;
  private final int chunkSize;
  @Lazy private final List<Chunk> chunks;

  private Blob(BlobSpool content) {
    this.size = content.size();
    this.chunkSize = BlobForm.CHUNK_BYTES;
    this.chunks = new ArrayList<>(Chunk.of(content));
  }

  public static Blob of(byte[] bytes) {
    return new Blob(BlobSpool.of(bytes));
  }

  /** Copies a file's current content. The file may be changed or deleted afterwards. */
  public static Blob of(Path file) {
    try (InputStream in = Files.newInputStream(file)) {
      return new Blob(BlobSpool.of(in));
    } catch (IOException e) {
      throw new HoldfastException("cannot make a blob of " + file + ": " + e, e);
    }
  }

  /**
   * Reads a stream to its end, and leaves it open. When {@link Holdfast#write} runs its work again,
   * the same stream gives the same blob; if the stream has more bytes by then, this method throws.
   */
  public static Blob of(InputStream in) {
    return StreamBlobs.of(
        in,
        () -> {
          try {
            return new Blob(BlobSpool.of(in));
          } catch (IOException e) {
            throw new HoldfastException("cannot make a blob of this stream: " + e, e);
          }
        });
  }

  /** The size in bytes. */
  public long size() {
    return size;
  }

  public InputStream open() {
    return open(0);
  }

  /**
   * Opens a stream that starts at an offset. It can be used after the transaction and on another
   * thread, while the store is open. It throws a {@link HoldfastException} if a fetch fails.
   */
  public InputStream open(long offset) {
    if (offset < 0 || offset > size) {
      throw new HoldfastException(
          "the offset %d is outside this blob of %d bytes".formatted(offset, size));
    }
    return Chunk.open(size, chunkSize, List.copyOf(chunks), offset);
  }

  /** Returns the whole content, which must fit the heap. */
  public byte[] bytes() {
    if (size > LARGEST_ARRAY) {
      throw new HoldfastException("a blob of " + size + " bytes fits no array; use open()");
    }
    try (InputStream in = open()) {
      byte[] bytes = new byte[(int) size];
      in.readNBytes(bytes, 0, bytes.length);
      return bytes;
    } catch (IOException e) {
      throw new HoldfastException("cannot read this blob: " + e, e);
    }
  }

  /** JSON-B calls this where it applies no adapter; see {@link BlobAsBase64}. */
  @SuppressWarnings("UnusedMethod")
  private String getBase64() {
    return Base64.getEncoder().encodeToString(bytes());
  }
}
