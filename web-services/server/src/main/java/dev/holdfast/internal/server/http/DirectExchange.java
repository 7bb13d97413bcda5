package dev.holdfast.internal.server.http;

import dev.holdfast.internal.protocol.wire.Encoding;
import dev.holdfast.internal.protocol.wire.HeapPool;
import dev.holdfast.internal.protocol.wire.MessageCodec;
import jakarta.servlet.http.HttpServletRequest;
import jakarta.servlet.http.HttpServletResponse;
import java.io.IOException;
import java.io.OutputStream;

/**
 * A request that a servlet filter answers itself, under the same limits on heap and slow clients as
 * {@link HeapShares} gives a route. Not thread-safe.
 */
public final class DirectExchange implements AutoCloseable {
  private final HttpServletRequest request;
  private final HttpServletResponse response;
  private final LongCalls longCalls;
  private final HeapPool.Share answerShare;

  public DirectExchange(
      HttpServletRequest request, HttpServletResponse response, LongCalls longCalls) {
    this.request = request;
    this.response = response;
    this.longCalls = longCalls;
    this.answerShare = longCalls.pool().share();
  }

  /** Reads a body in CBOR whose length the caller has checked. */
  public <T> T read(MessageCodec<T> codec) throws IOException {
    HeapPool.Share share = longCalls.pool().share();
    try {
      return Encoding.CBOR.readOptionalRequest(
          codec, longCalls.slowClients().watch(request.getInputStream(), share), share);
    } finally {
      share.release();
    }
  }

  public HeapPool.Share answerShare() {
    return answerShare;
  }

  /** Begins a successful answer. */
  public OutputStream answer(String mediaType) throws IOException {
    response.setContentType(mediaType);
    return longCalls.slowClients().watch(response.getOutputStream(), answerShare);
  }

  @Override
  public void close() {
    answerShare.release();
  }
}
