package dev.holdfast.internal.protocol.message.graph;

import dev.holdfast.internal.protocol.wire.MemberNames;
import dev.holdfast.internal.protocol.wire.MessageCodec;
import dev.holdfast.internal.protocol.wire.WireReader;
import dev.holdfast.internal.protocol.wire.WireValueReader;
import dev.holdfast.internal.protocol.wire.WireValueWriter;
import dev.holdfast.internal.protocol.wire.WireWriter;
import dev.holdfast.internal.store.fetch.Graph;
import dev.holdfast.internal.store.object.StoredObject;
import dev.holdfast.store.Value;
import java.io.IOException;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.OptionalLong;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/** Reads and writes the answer to a fetch. */
public final class GraphCodec implements MessageCodec<Graph> {
  static final MemberNames GRAPH = MemberNames.of("seq", "epoch", "stamp", "objects", "frontier");
  private static final MemberNames OBJECT = MemberNames.of("id", "type", "version", "fields");
  private static final MemberNames EDGE = MemberNames.of("id", "type");

  /** The members of a graph that have been read so far. */
  static final class Parts {
    // A graph has many objects and few types, and a client may cache the objects for long.
    private final Map<String, String> types = new HashMap<>();
    private @Nullable Long seq;
    private @Nullable String epoch;
    private OptionalLong stamp = OptionalLong.empty();
    private @Nullable List<StoredObject> objects;
    private List<Graph.Edge> frontier = List.of();

    void read(WireReader in, String name) throws IOException {
      switch (name) {
        case "seq" -> seq = in.count();
        case "epoch" -> epoch = in.text();
        case "stamp" -> stamp = OptionalLong.of(in.count());
        case "objects" -> objects = in.list(object -> readObject(object, types));
        case "frontier" -> frontier = in.list(edge -> readEdge(edge, types));
        default -> throw new AssertionError(name);
      }
    }

    Graph toGraph(WireReader in) {
      return new Graph(
          in.required(seq, "seq"),
          in.required(epoch, "epoch"),
          stamp,
          in.required(objects, "objects"),
          frontier);
    }
  }

  @Override
  public Graph read(WireReader in) throws IOException {
    Parts parts = new Parts();
    in.beginMessage();
    for (String name; (name = in.nextMember(GRAPH)) != null; ) {
      parts.read(in, name);
    }
    return parts.toGraph(in);
  }

  private static StoredObject readObject(WireReader in, Map<String, String> types)
      throws IOException {
    Long id = null;
    String type = null;
    Long version = null;
    Map<String, Value> fields = null;
    in.beginMessage();
    for (String name; (name = in.nextMember(OBJECT)) != null; ) {
      switch (name) {
        case "id" -> id = in.id();
        case "type" -> type = types.computeIfAbsent(in.text(), Function.identity());
        case "version" -> version = in.count();
        case "fields" -> fields = WireValueReader.MESSAGE.fields(in);
        default -> throw new AssertionError(name);
      }
    }
    return new StoredObject(
        in.required(id, "id"),
        in.required(type, "type"),
        in.required(version, "version"),
        in.required(fields, "fields"));
  }

  private static Graph.Edge readEdge(WireReader in, Map<String, String> types) throws IOException {
    Long id = null;
    String type = null;
    in.beginMessage();
    for (String name; (name = in.nextMember(EDGE)) != null; ) {
      if (name.equals("id")) {
        id = in.id();
      } else {
        type = types.computeIfAbsent(in.text(), Function.identity());
      }
    }
    return new Graph.Edge(in.required(id, "id"), in.required(type, "type"));
  }

  @Override
  public void write(WireWriter out, Graph graph) throws IOException {
    out.beginObject();
    writeMembers(out, graph);
    out.endObject();
  }

  static void writeMembers(WireWriter out, Graph graph) throws IOException {
    out.member("seq").integer(graph.seq());
    out.member("epoch").text(graph.epoch());
    if (graph.stamp().isPresent()) {
      out.member("stamp").integer(graph.stamp().getAsLong());
    }
    out.member("objects").list(graph.objects(), GraphCodec::writeObject);
    out.member("frontier").list(graph.frontier(), GraphCodec::writeEdge);
  }

  private static void writeObject(WireWriter out, StoredObject object) throws IOException {
    out.beginObject();
    out.member("id").id(object.id());
    out.member("type").text(object.type());
    out.member("version").integer(object.version());
    WireValueWriter.fields(out.member("fields"), object.fields());
    out.endObject();
  }

  private static void writeEdge(WireWriter out, Graph.Edge edge) throws IOException {
    out.beginObject();
    out.member("id").id(edge.id());
    out.member("type").text(edge.type());
    out.endObject();
  }
}
