package dev.holdfast.internal.protocol.file;

import dev.holdfast.internal.protocol.message.ImportResult;
import dev.holdfast.internal.protocol.wire.Encoding;
import dev.holdfast.internal.protocol.wire.HeapPool;
import dev.holdfast.internal.protocol.wire.ValueWriter;
import dev.holdfast.internal.protocol.wire.WireWriter;
import dev.holdfast.internal.store.ObjectService;
import dev.holdfast.internal.store.Snapshot;
import dev.holdfast.internal.store.StoredObject;
import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import java.io.UncheckedIOException;
import java.util.concurrent.atomic.AtomicLong;

/** Imports and exports graph files: one object a line, and a line of roots. Thread-safe. */
public final class GraphFiles {
  public static final String MEDIA_TYPE = "application/x-ndjson";

  private GraphFiles() {}

  /** Creates the file's objects and sets its roots in one commit. Other roots stay as they are. */
  public static ImportResult importInto(ObjectService service, InputStream file)
      throws IOException {
    return importInto(service, file, HeapPool.ofHeap().share());
  }

  /** The same within a share of the heap, which the caller gives back. */
  public static ImportResult importInto(
      ObjectService service, InputStream file, HeapPool.Share share) throws IOException {
    return StagedImport.run(
        service, file, share, (in, target) -> new GraphFileReader(in, target).read());
  }

  /**
   * Writes what the roots reach, and returns the number of objects.
   *
   * <p>The roots come first and lead to every other line. So a copy that has lost any line refers
   * to a label that it does not define, and is refused on import.
   */
  public static long export(Snapshot snapshot, OutputStream file) throws IOException {
    WireWriter out = new WireWriter(Encoding.JSON, file);
    out.beginObject();
    ValueWriter.fields(out.member("roots"), snapshot.read(StoredObject.ROOTS_ID).fields());
    out.endObject();
    out.newLine();
    AtomicLong objects = new AtomicLong();
    try {
      snapshot.forEachReachable(
          object -> {
            writeLine(out, object);
            objects.incrementAndGet();
          });
    } catch (UncheckedIOException e) {
      throw e.getCause();
    }
    out.finish();
    return objects.get();
  }

  private static void writeLine(WireWriter out, StoredObject object) {
    try {
      out.beginObject();
      out.member("id").id(object.id());
      out.member("type").text(object.type());
      ValueWriter.fields(out.member("fields"), object.fields());
      out.endObject();
      out.newLine();
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }
}
