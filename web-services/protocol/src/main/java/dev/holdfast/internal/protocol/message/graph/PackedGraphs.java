package dev.holdfast.internal.protocol.message.graph;

import dev.holdfast.internal.engine.format.ByteSink;
import dev.holdfast.internal.engine.format.ByteSource;
import dev.holdfast.internal.engine.format.NameDictionary;
import dev.holdfast.internal.engine.format.PackedObject;
import dev.holdfast.internal.engine.format.PackedObjects;
import dev.holdfast.internal.engine.format.RecordCursor;
import dev.holdfast.internal.engine.format.SharedArrays;
import dev.holdfast.internal.store.fetch.Graph;
import dev.holdfast.internal.store.object.Limits;
import java.io.DataInputStream;
import java.io.DataOutputStream;
import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import java.util.ArrayList;
import java.util.BitSet;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.OptionalLong;

/**
 * Sends a graph's objects as the records that the service stores, so neither side converts them.
 * The media type names the record format, so a later server can answer in CBOR instead.
 *
 * <p>The body is a sequence of frames, each after its length in four bytes. The first frame has
 * seq, epoch, stamp, the names that the records use, and the counts. The others hold objects, then
 * edges.
 *
 * <p>An instance reads the answers of one service, and keeps their names. Thread-safe.
 */
public final class PackedGraphs {
  public static final String MEDIA_TYPE = "application/vnd.holdfast.records.v1";

  /** A client's {@code Accept} header. A server of the first release answers in CBOR. */
  public static final String ACCEPT = MEDIA_TYPE + ", application/cbor;q=0.5";

  private static final int FRAME_BYTES = 64 << 10;
  private static final int LONGEST_FRAME_BYTES = 2 * Limits.OBJECT_BYTES;

  /** All answers share this dictionary, since cached records keep their dictionary alive. */
  private volatile NameDictionary names = NameDictionary.empty();

  public static void write(Graph graph, OutputStream body) throws IOException {
    List<PackedObject> objects = new ArrayList<>(PackedObjects.in(graph));
    NameDictionary used = objects.isEmpty() ? NameDictionary.none() : objects.get(0).names();
    objects.replaceAll(
        it -> it.names() == used ? it : PackedObject.encode(it.toStored(), NameDictionary.none()));
    BitSet codes = new BitSet();
    RecordCursor record = new RecordCursor();
    for (PackedObject object : objects) {
      object.open(record).addNameCodes(codes);
    }
    DataOutputStream out = new DataOutputStream(body);
    ByteSink frame = new ByteSink(256).putUnsigned(graph.seq()).putText(graph.epoch());
    frame.putSigned(graph.stamp().orElse(-1)).putUnsigned(codes.cardinality());
    codes.stream().forEach(code -> frame.putUnsigned(code).putText(used.of(code)));
    flush(frame.putUnsigned(objects.size()).putUnsigned(graph.frontier().size()), 0, out);
    for (PackedObject object : objects) {
      object.writeRecordTo(frame.putUnsigned(object.id()).putUnsigned(object.version()));
      flush(frame, FRAME_BYTES, out);
    }
    for (Graph.Edge edge : graph.frontier()) {
      flush(frame.putUnsigned(edge.id()).putText(edge.type()), FRAME_BYTES, out);
    }
    flush(frame, 0, out);
  }

  public Graph read(InputStream body) throws IOException {
    DataInputStream in = new DataInputStream(body);
    ByteSource frame = nextFrame(in);
    long seq = frame.nextUnsigned();
    String epoch = frame.nextText();
    long stamp = frame.nextSigned();
    NameDictionary used = learnNames(frame);
    long objectCount = frame.nextUnsigned();
    long edgeCount = frame.nextUnsigned();
    List<PackedObject> objects = new ArrayList<>();
    RecordCursor record = new RecordCursor();
    SharedArrays frames = new SharedArrays();
    while (objects.size() < objectCount) {
      frame = frame.atEnd() ? nextFrame(in) : frame;
      long id = frame.nextUnsigned();
      long version = frame.nextUnsigned();
      objects.add(record.onNext(id, frame).pack(used, version, frames));
    }
    List<Graph.Edge> frontier = new ArrayList<>();
    Map<String, String> types = new HashMap<>();
    while (frontier.size() < edgeCount) {
      frame = frame.atEnd() ? nextFrame(in) : frame;
      frontier.add(
          new Graph.Edge(
              frame.nextUnsigned(), types.computeIfAbsent(frame.nextText(), type -> type)));
    }
    if (!frame.atEnd() || in.read() >= 0) {
      throw ByteSource.malformed("more follows the end of a graph");
    }
    return new Graph(
        seq,
        epoch,
        stamp < 0 ? OptionalLong.empty() : OptionalLong.of(stamp),
        new PackedObjects(objects),
        frontier);
  }

  private NameDictionary learnNames(ByteSource frame) {
    Map<Long, String> received = new HashMap<>();
    for (int count = frame.nextCount(); count > 0; count--) {
      received.put(frame.nextUnsigned(), frame.nextText());
    }
    NameDictionary known = names;
    if (received.entrySet().stream()
        .allMatch(name -> known.learn(name.getKey(), name.getValue()))) {
      return known;
    }
    // The service was created anew. Older records keep the dictionary that fits them.
    NameDictionary fresh = NameDictionary.empty();
    received.forEach(fresh::learn);
    names = fresh;
    return fresh;
  }

  /** Writes a frame and empties it, if it has more than so many bytes. */
  public static void flush(ByteSink frame, int beyondBytes, DataOutputStream out)
      throws IOException {
    if (frame.size() > beyondBytes) {
      out.writeInt(frame.size());
      out.write(frame.array(), 0, frame.size());
      frame.clear();
    }
  }

  public static ByteSource nextFrame(DataInputStream in) throws IOException {
    int length = in.readInt();
    if (length <= 0 || length > LONGEST_FRAME_BYTES) {
      throw ByteSource.malformed("a frame has the length " + length);
    }
    byte[] bytes = new byte[length];
    in.readFully(bytes);
    return new ByteSource(bytes);
  }
}
