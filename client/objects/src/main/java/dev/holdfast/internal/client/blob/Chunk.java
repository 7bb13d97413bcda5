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

/** Stands for one stored piece of a blob, and keeps it from being collected. Holds no bytes. */
@Persistent(BlobForm.CHUNK_TYPE)
public final class Chunk implements ImmutablePayload {
  /** Null once the chunk is stored. */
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

  /** Returns the fields of the first of these chunks, and perhaps of the following ones. */
  private static List<Map<String, Value>> read(List<Chunk> chunks) {
    Chunk first = chunks.get(0);
    return first.spool != null ? List.of(first.fields()) : ImmutablePayload.fetch(chunks);
  }

  @Override
  public Map<String, Value> fields() {
    return BlobForm.chunk(Objects.requireNonNull(spool).read(offset, BlobForm.CHUNK_BYTES));
  }

  /** Closes the spool. Only a commit calls this, and it has stored all chunks of the blob. */
  @Override
  public void finish() {
    Objects.requireNonNull(spool).close();
    spool = null;
  }
}
