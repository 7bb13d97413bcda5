package dev.holdfast.internal.protocol.file;

import dev.holdfast.internal.protocol.message.graph.ImportResult;
import dev.holdfast.internal.protocol.wire.Encoding;
import dev.holdfast.internal.protocol.wire.HeapPool;
import dev.holdfast.internal.protocol.wire.WireWriter;
import dev.holdfast.internal.store.ObjectService;
import dev.holdfast.internal.store.error.ErrorCode;
import dev.holdfast.internal.store.error.StoreException;
import dev.holdfast.internal.store.fetch.Snapshot;
import dev.holdfast.internal.store.object.StoredObject;
import dev.holdfast.store.Value;
import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import java.util.Map;

/**
 * Imports and exports plain JSON, in which a key that starts with {@code $} is a key like any
 * other. Thread-safe.
 */
public final class Documents {
  /** The type of the stored object that each JSON object becomes. */
  static final String OBJECT_TYPE = "JsonObject";

  /**
   * The type of the object that wraps a top-level value that is not a JSON object, or an array that
   * is nested too deeply for a field.
   */
  static final String WRAPPER_TYPE = "JsonValue";

  static final String WRAPPER_FIELD = "value";

  /** The limit on nested objects and arrays in a document. Each open level stays in memory. */
  static final int NESTING = 100_000;

  private Documents() {}

  /** Stores a document and points a root at it, in one commit. The caller releases the share. */
  public static ImportResult importInto(
      ObjectService service,
      String root,
      InputStream document,
      ImportedIndexes indexes,
      HeapPool.Share share)
      throws IOException {
    return StagedImport.run(
        service,
        document,
        indexes,
        share,
        (in, target) -> target.commit(Map.of(root, new DocumentReader(in, target).read())));
  }

  /** Returns a root's value or throws {@link ErrorCode#NOT_FOUND}, before an answer begins. */
  public static Value root(Snapshot snapshot, String name) {
    Value value = snapshot.read(StoredObject.ROOTS_ID).fields().get(name);
    if (value == null) {
      throw StoreException.notFound("there is no root " + StoreException.quote(name));
    }
    return value;
  }

  /**
   * Writes a root with each object's fields in the place of the first reference to it. An imported
   * document comes back equal. In other graphs, a further reference to an object stays {@code
   * {"$ref": id}}, and so does one that lies deeper than a document may nest. An indexed set has
   * its members after its fields.
   */
  public static void export(Snapshot snapshot, String root, OutputStream document)
      throws IOException {
    Value value = root(snapshot, root);
    WireWriter out = new WireWriter(Encoding.JSON, document);
    new DocumentWriter(snapshot, out).write(value);
    out.newLine();
    out.finish();
  }
}
