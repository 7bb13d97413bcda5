package dev.holdfast.internal.protocol.file;

import dev.holdfast.internal.protocol.message.graph.ImportResult;
import dev.holdfast.internal.protocol.wire.Encoding;
import dev.holdfast.internal.protocol.wire.HeapPool;
import dev.holdfast.internal.protocol.wire.WireValueWriter;
import dev.holdfast.internal.protocol.wire.WireWriter;
import dev.holdfast.internal.store.ObjectService;
import dev.holdfast.internal.store.ObjectStore;
import dev.holdfast.internal.store.error.StoreException;
import dev.holdfast.internal.store.fetch.Snapshot;
import dev.holdfast.internal.store.object.StoredObject;
import dev.holdfast.internal.store.query.SetStatus;
import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import java.io.UncheckedIOException;
import java.util.List;
import java.util.Map;
import java.util.OptionalLong;
import java.util.Set;
import java.util.concurrent.atomic.AtomicLong;

/** Imports and exports graph files: one object a line, and a line of roots. Thread-safe. */
public final class GraphFiles {
  public static final String MEDIA_TYPE = "application/x-ndjson";

  /** The members on one line of an export. */
  static final int LINE_MEMBERS = 10_000;

  /** Counts the objects that the named roots reach. The result is empty if the count is unknown. */
  @FunctionalInterface
  public interface Census {
    OptionalLong reachedBy(Set<String> roots);

    /** Returns a census that never fails, since the import is already committed when it runs. */
    static Census of(ObjectStore store) {
      return roots -> {
        try (Snapshot snapshot = store.snapshot()) {
          return OptionalLong.of(snapshot.countReachable(roots));
        } catch (StoreException e) {
          return OptionalLong.empty();
        }
      };
    }
  }

  private GraphFiles() {}

  /** Creates the file's objects and sets its roots in one commit. Other roots stay as they are. */
  public static ImportResult importInto(ObjectService service, InputStream file)
      throws IOException {
    Census census =
        service instanceof ObjectStore store ? Census.of(store) : roots -> OptionalLong.empty();
    return importInto(service, file, ImportedIndexes.none(), HeapPool.ofHeap().share(), census);
  }

  /** Imports within a share of the heap, which the caller releases. */
  public static ImportResult importInto(
      ObjectService service,
      InputStream file,
      ImportedIndexes indexes,
      HeapPool.Share share,
      Census census)
      throws IOException {
    return StagedImport.run(
        service,
        file,
        indexes,
        share,
        (in, target) -> new GraphFileReader(in, target, census).read());
  }

  /**
   * Writes the objects that the roots reach, and returns their number.
   *
   * <p>The roots come first and lead to every other line. So a copy that has lost any line refers
   * to a label that it does not define, or has fewer members than the set's line counts, and is
   * refused on import.
   */
  public static long export(Snapshot snapshot, OutputStream file) throws IOException {
    WireWriter out = new WireWriter(Encoding.JSON, file);
    out.beginObject();
    WireValueWriter.fields(out.member("roots"), snapshot.read(StoredObject.ROOTS_ID).fields());
    out.endObject();
    out.newLine();
    AtomicLong objects = new AtomicLong();
    try {
      snapshot.forEachReachable(
          object -> {
            writeLines(out, snapshot, object);
            objects.incrementAndGet();
          });
    } catch (UncheckedIOException e) {
      throw e.getCause();
    }
    out.finish();
    return objects.get();
  }

  private static void writeLines(WireWriter out, Snapshot snapshot, StoredObject object) {
    try {
      out.beginObject();
      out.member("id").id(object.id());
      out.member("type").text(object.type());
      WireValueWriter.fields(out.member("fields"), object.fields());
      if (SetMembers.isSet(object.type())) {
        writeMembers(out, snapshot, object.id());
      }
      out.endObject();
      out.newLine();
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }

  /** Goes on with a set's line, and leaves the last of its lines open. */
  private static void writeMembers(WireWriter out, Snapshot snapshot, long set) throws IOException {
    SetStatus status = snapshot.indexes(set);
    List<String> unbuilt =
        status.indexes().entrySet().stream()
            .filter(index -> index.getValue().state() != SetStatus.State.READY)
            .map(Map.Entry::getKey)
            .toList();
    if (!unbuilt.isEmpty()) {
      out.member("unbuilt").list(unbuilt, WireWriter::text);
    }
    long count = status.members();
    if (count > LINE_MEMBERS) {
      out.member("memberCount").integer(count);
    }
    SetMembers members = new SetMembers(snapshot, set);
    out.member("members").beginArray();
    for (long written = 0; members.hasNext(); written++) {
      if (written > 0 && written % LINE_MEMBERS == 0) {
        out.endArray();
        out.endObject();
        out.newLine();
        out.beginObject();
        out.member("set").id(set);
        out.member("members").beginArray();
      }
      out.id(members.nextId());
    }
    out.endArray();
  }
}
