package dev.holdfast.internal.server.http;

import dev.holdfast.internal.protocol.message.PackedResults;
import dev.holdfast.internal.protocol.message.graph.PackedGraphs;
import dev.holdfast.internal.protocol.wire.Encoding;
import dev.holdfast.internal.protocol.wire.MessageCodec;
import dev.holdfast.internal.store.fetch.Graph;
import dev.holdfast.internal.store.fetch.QueryResult;
import jakarta.ws.rs.core.MediaType;
import jakarta.ws.rs.core.MultivaluedMap;
import jakarta.ws.rs.core.Response;
import jakarta.ws.rs.ext.MessageBodyWriter;
import jakarta.ws.rs.ext.Provider;
import java.io.IOException;
import java.io.OutputStream;
import java.lang.annotation.Annotation;
import java.lang.reflect.Type;
import java.net.URI;

/** A message on its way out, in the encoding that the client asked for. */
public record Reply<T>(MessageCodec<T> codec, T message) {
  public static final String JSON = "application/json";

  /** Has a lower weight, so that a client that accepts anything gets JSON. */
  public static final String CBOR = "application/cbor;qs=0.9";

  /** The packed encoding of graphs, which only a client that names it gets. */
  public static final String PACKED = PackedGraphs.MEDIA_TYPE + ";qs=0.8";

  /** Returns this message as an answer of status 201. */
  public Response createdAt(URI location) {
    return Response.created(location).entity(this).build();
  }

  /** Writes the message, for an answer that bypasses the routes. */
  public void write(String mediaType, OutputStream out) throws IOException {
    if (message instanceof Graph graph && mediaType.startsWith(PackedGraphs.MEDIA_TYPE)) {
      PackedGraphs.write(graph, out);
    } else if (message instanceof QueryResult result
        && mediaType.startsWith(PackedGraphs.MEDIA_TYPE)) {
      PackedResults.write(result, out);
    } else {
      Encoding.ofContentType(mediaType).orElse(Encoding.JSON).write(codec, message, out);
    }
  }

  /** Lets a route return a {@link Reply}. */
  @Provider
  public static class Writer implements MessageBodyWriter<Reply<?>> {
    @Override
    public boolean isWriteable(
        Class<?> type, Type generic, Annotation[] annotations, MediaType media) {
      return type == Reply.class;
    }

    @Override
    public void writeTo(
        Reply<?> reply,
        Class<?> type,
        Type generic,
        Annotation[] annotations,
        MediaType media,
        MultivaluedMap<String, Object> headers,
        OutputStream out)
        throws IOException {
      reply.write(media.toString(), out);
    }
  }
}
