package dev.holdfast.internal.client.blob;

import dev.holdfast.Persistent;
import dev.holdfast.internal.blob.BlobForm;
import dev.holdfast.internal.blob.BlobInput;
import dev.holdfast.internal.client.failure.ClientFailures;
import dev.holdfast.internal.client.instances.ImmutablePayload;
import dev.holdfast.store.Value;
import java.io.InputStream;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/**
 * Stands for one stored piece of a blob, and so keeps it from the collector. It never holds the
 * bytes.
 */
@Persistent(BlobForm.CHUNK_TYPE)
public final class Chunk implements ImmutablePayload {
  /** Null once it is stored. */
  private transient @Nullable BlobSpool spool;

  private final transient long offset;

  private Chunk(BlobSpool spool, long offset) {
    this.spool = spool;
    this.offset = offset;
  }

  public static List<Chunk> of(BlobSpool spool) {
    List<Chunk> chunks = new ArrayList<>();
    for (long offset = 0; offset < spool.size(); offset += BlobForm.CHUNK_BYTES) {
      chunks.add(new Chunk(spool, offset));
    }
    return chunks;
  }

  /** Reads a blob from an offset on. */
  public static InputStream open(long size, int chunkSize, List<Chunk> chunks, long from) {
    BlobInput<Chunk> in =
        new BlobInput<>(size, chunkSize, chunks, Chunk::read, ClientFailures::translate);
    in.moveTo(from);
    return in;
  }

  /** The fields of some chunks of one blob, from the first on: maybe not of all. */
  private static List<Map<String, Value>> read(List<Chunk> chunks) {
    Chunk first = chunks.get(0);
    return first.spool != null ? List.of(first.fields()) : ImmutablePayload.fetch(chunks);
  }

  @Override
  public Map<String, Value> fields() {
    return BlobForm.chunk(Objects.requireNonNull(spool).read(offset, BlobForm.CHUNK_BYTES));
  }

  /** Only a commit ends a chunk's part, and that commit has stored all chunks of its blob. */
  @Override
  public void finish() {
    Objects.requireNonNull(spool).close();
    spool = null;
  }
}
