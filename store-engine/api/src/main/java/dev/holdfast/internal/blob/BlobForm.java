package dev.holdfast.internal.blob;

import dev.holdfast.internal.store.error.StoreException;
import dev.holdfast.internal.store.object.StoredObject;
import dev.holdfast.internal.store.object.Values;
import dev.holdfast.store.Value;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;

/**
 * The stored form of a blob, which never changes: a header that lists its chunks. Each chunk but
 * the last has {@code chunkSize} bytes.
 *
 * @param chunks the ids of the chunks
 */
public record BlobForm(long size, int chunkSize, List<Long> chunks) {
  public static final String TYPE = "holdfast.Blob";
  public static final String CHUNK_TYPE = "holdfast.Chunk";

  /** The chunk size of a new blob: under half the smallest region of the JVM's G1 collector. */
  public static final int CHUNK_BYTES = 256 << 10;

  private static final String SIZE = "size";
  private static final String CHUNK_SIZE = "chunkSize";
  private static final String CHUNKS = "chunks";
  private static final String DATA = "data";

  public static BlobForm of(StoredObject header) {
    if (!header.type().equals(TYPE)) {
      throw StoreException.invalid(
          "object %d is a %s, not a blob"
              .formatted(header.id(), StoreException.quote(header.type())));
    }
    Map<String, Value> fields = header.fields();
    if (fields.get(SIZE) instanceof Value.Int size
        && fields.get(CHUNK_SIZE) instanceof Value.Int chunkSize
        && chunkSize.value() == (int) chunkSize.value()) {
      List<Long> chunks = new ArrayList<>();
      Values.forEachReference(
          fields.getOrDefault(CHUNKS, Value.NULL),
          reference -> {
            if (reference instanceof Value.Ref ref) {
              chunks.add(ref.id());
            }
          });
      check(size.value(), (int) chunkSize.value(), chunks.size());
      return new BlobForm(size.value(), (int) chunkSize.value(), chunks);
    }
    throw malformed("it lacks a whole size or chunkSize");
  }

  /** The fields of a new header. */
  public static Map<String, Value> header(long size, List<Value> chunks) {
    Map<String, Value> fields = new LinkedHashMap<>();
    fields.put(SIZE, Value.of(size));
    fields.put(CHUNK_SIZE, Value.of(CHUNK_BYTES));
    fields.put(CHUNKS, new Value.Tagged(Value.Tagged.LAZY, new Value.Array(chunks)));
    return fields;
  }

  /** The fields of a new chunk. */
  public static Map<String, Value> chunk(byte[] data) {
    return Map.of(DATA, new Value.Bytes(data));
  }

  static void check(long size, int chunkSize, int chunks) {
    if (size < 0 || chunkSize < 1 || -Math.floorDiv(-size, chunkSize) != chunks) {
      throw malformed("%d chunks of %d bytes cannot hold %d".formatted(chunks, chunkSize, size));
    }
  }

  static byte[] data(Map<String, Value> chunk, long length) {
    if (chunk.get(DATA) instanceof Value.Bytes bytes && bytes.value().length == length) {
      return bytes.value();
    }
    throw malformed("a chunk does not have the " + length + " bytes that it should");
  }

  private static StoreException malformed(String reason) {
    return StoreException.invalid("this blob is malformed: " + reason + "; store it again");
  }
}
