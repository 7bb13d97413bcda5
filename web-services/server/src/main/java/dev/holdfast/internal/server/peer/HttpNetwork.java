package dev.holdfast.internal.server.peer;

import dev.holdfast.internal.federation.messaging.Network;
import dev.holdfast.internal.protocol.http.Cancellation;
import dev.holdfast.internal.protocol.http.HttpAnswer;
import dev.holdfast.internal.protocol.http.HttpObjectService;
import dev.holdfast.internal.protocol.http.HttpTransport;
import dev.holdfast.internal.protocol.http.Request;
import dev.holdfast.internal.protocol.http.Timeouts;
import dev.holdfast.internal.protocol.message.peer.PeerEndpoint;
import dev.holdfast.internal.store.ObjectService;
import dev.holdfast.internal.store.error.StoreException;
import java.io.IOException;
import java.net.URI;
import java.net.URISyntaxException;
import java.time.Duration;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;

/** One service's connections to its peers and its upstream. Thread-safe. */
public final class HttpNetwork implements Network, AutoCloseable {
  public static final String MEDIA_TYPE = "application/octet-stream";

  private static final Timeouts TIMEOUTS =
      new Timeouts(Duration.ofSeconds(3), Duration.ofSeconds(30));
  private static final Duration SIGN_OF_LIFE = Duration.ofSeconds(10);
  private static final int MOST_ANSWER_BYTES = 256 << 20;

  private final Map<PeerEndpoint, HttpTransport> transports = new ConcurrentHashMap<>();
  private final Set<Cancellation> calls = ConcurrentHashMap.newKeySet();
  private volatile boolean closed;

  @Override
  public byte[] call(String url, String token, byte[] message, Duration patience) {
    Cancellation call = new Cancellation();
    calls.add(call);
    try {
      if (closed) {
        throw StoreException.unavailable("the service is closing");
      }
      HttpTransport transport =
          transports.computeIfAbsent(new PeerEndpoint(url, token), key -> transport(url, token));
      if (patience.compareTo(TIMEOUTS.silence()) > 0) {
        // Before a long wait, check that the service answers at all.
        transport.send(Request.of("GET", "").withPatience(SIGN_OF_LIFE), HttpAnswer::status, call);
      }
      return transport.send(
          Request.of("POST", "/federation")
              .withBytes(MEDIA_TYPE, message)
              .accepting(MEDIA_TYPE)
              .withEffect(Request.Effect.REPEATABLE)
              .withPatience(patience),
          HttpNetwork::bytesOf,
          call);
    } finally {
      calls.remove(call);
    }
  }

  @Override
  public ObjectService connect(String url, String token) {
    return new HttpObjectService(transport(url, token));
  }

  /** Ends the calls under way. */
  @Override
  public void close() {
    closed = true;
    calls.forEach(Cancellation::cancel);
    transports.values().forEach(HttpTransport::close);
  }

  private static HttpTransport transport(String url, String token) {
    try {
      return new HttpTransport(new URI(url), token, TIMEOUTS);
    } catch (URISyntaxException e) {
      throw StoreException.invalid("the URL is malformed: " + e.getReason());
    }
  }

  private static byte[] bytesOf(HttpAnswer answer) throws IOException {
    byte[] bytes = answer.body().readNBytes(MOST_ANSWER_BYTES);
    if (!answer.contentType().startsWith(MEDIA_TYPE) || bytes.length == MOST_ANSWER_BYTES) {
      throw new IOException("the answer is not a Holdfast service's, or is over 256 MiB");
    }
    return bytes;
  }
}
