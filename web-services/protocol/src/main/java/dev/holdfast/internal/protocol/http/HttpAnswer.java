package dev.holdfast.internal.protocol.http;

import dev.holdfast.internal.protocol.message.Messages;
import dev.holdfast.internal.protocol.message.PackedResults;
import dev.holdfast.internal.protocol.message.Problem;
import dev.holdfast.internal.protocol.message.graph.PackedGraphs;
import dev.holdfast.internal.protocol.wire.Encoding;
import dev.holdfast.internal.protocol.wire.MessageCodec;
import dev.holdfast.internal.store.error.StoreException;
import dev.holdfast.internal.store.fetch.Graph;
import dev.holdfast.internal.store.fetch.QueryResult;
import java.io.IOException;
import java.io.InputStream;
import java.util.Map;
import java.util.Optional;

/**
 * An HTTP answer, whose body can be read once. The headers have only a {@link #WARNING}, unless the
 * answer comes from {@link HttpTransport#relay}. Not thread-safe.
 */
public record HttpAnswer(
    int status, String contentType, InputStream body, Map<String, String> headers) {
  /** The header in which an answer without a body tells what the call has left undone. */
  public static final String WARNING = "Holdfast-Warning";

  /** Reads a result from an answer. An {@link IOException} means that the answer was lost. */
  @FunctionalInterface
  public interface Reader<T> {
    T read(HttpAnswer answer) throws IOException;
  }

  public HttpAnswer withBody(InputStream other) {
    return new HttpAnswer(status, contentType, other, headers);
  }

  /** Decodes the body, in whichever encoding it came. */
  public <T> T decode(MessageCodec<T> codec) throws IOException {
    try {
      return encoding().readAnswer(codec, body);
    } catch (StoreException e) {
      throw new ForeignAnswerException(e.getMessage());
    }
  }

  Graph graph(PackedGraphs packed) throws IOException {
    try {
      return contentType.startsWith(PackedGraphs.MEDIA_TYPE)
          ? packed.read(body)
          : decode(Messages.GRAPH);
    } catch (StoreException e) {
      throw new ForeignAnswerException(e.getMessage());
    }
  }

  QueryResult queryResult(PackedGraphs packed) throws IOException {
    if (!contentType.startsWith(PackedGraphs.MEDIA_TYPE)) {
      return decode(Messages.QUERY_RESULT);
    }
    Optional<Problem> failure;
    try {
      failure = PackedResults.awaitResult(body);
      if (failure.isEmpty()) {
        return PackedResults.read(packed, body);
      }
    } catch (StoreException e) {
      throw new ForeignAnswerException(e.getMessage());
    }
    throw failure.get().toException();
  }

  Encoding encoding() throws ForeignAnswerException {
    return Encoding.ofContentType(contentType).orElseThrow(this::foreign);
  }

  ForeignAnswerException foreign() {
    return new ForeignAnswerException(describe());
  }

  String describe() {
    return "status "
        + status
        + (contentType.isEmpty() ? "" : " with " + StoreException.quote(contentType));
  }
}
