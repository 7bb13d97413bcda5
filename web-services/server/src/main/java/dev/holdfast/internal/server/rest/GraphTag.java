package dev.holdfast.internal.server.rest;

import dev.holdfast.internal.jdk.Sha256;
import dev.holdfast.internal.store.fetch.Graph;
import jakarta.ws.rs.core.EntityTag;
import jakarta.ws.rs.core.MediaType;
import java.nio.ByteBuffer;
import java.util.HexFormat;
import org.jspecify.annotations.Nullable;

/**
 * The entity tag of a graph: its epoch, and a digest of its objects' versions and its frontier. It
 * is weak because it leaves out {@code seq}, so that commits elsewhere in the store do not spoil
 * it.
 */
record GraphTag(String value) {
  private static final int DIGEST_BYTES = 16;

  static GraphTag of(Graph graph, MediaType encoding) {
    ByteBuffer parts =
        ByteBuffer.allocate(
            Long.BYTES * (1 + 2 * graph.objects().size() + graph.frontier().size()));
    parts.putLong(graph.objects().size());
    graph.objects().forEach(object -> parts.putLong(object.id()).putLong(object.version()));
    graph.frontier().forEach(edge -> parts.putLong(edge.id()));
    String digest = HexFormat.of().formatHex(Sha256.of(parts.array()), 0, DIGEST_BYTES);
    return new GraphTag(graph.epoch() + "-" + digest + "-" + encoding.getSubtype());
  }

  EntityTag header() {
    return new EntityTag(value, true);
  }

  boolean isAmong(@Nullable String ifNoneMatch) {
    return ifNoneMatch != null
        && (ifNoneMatch.strip().equals("*") || ifNoneMatch.contains('"' + value + '"'));
  }
}
