package dev.holdfast.internal.server.cluster;

import dev.holdfast.internal.protocol.http.HttpAnswer;
import dev.holdfast.internal.protocol.http.Request;
import dev.holdfast.internal.protocol.wire.WatchedInput;
import dev.holdfast.internal.server.access.AdmittedRequest;
import dev.holdfast.internal.server.http.Abortable;
import dev.holdfast.internal.server.http.Locations;
import dev.holdfast.internal.server.http.ProblemPage;
import dev.holdfast.internal.server.node.ClusterNode;
import dev.holdfast.internal.store.error.CommitInDoubtException;
import dev.holdfast.internal.store.error.ErrorCode;
import dev.holdfast.internal.store.error.StoreException;
import jakarta.servlet.http.HttpServletRequest;
import jakarta.servlet.http.HttpServletResponse;
import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import java.io.UncheckedIOException;
import java.net.URI;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/** Passes one request to its service's node, and streams the answer back. Not thread-safe. */
final class Forwarding {
  /** A body up to this size is kept, so that it can go to another node if the first is gone. */
  private static final int KEPT_BODY_BYTES = 256 << 10;

  private static final int BUFFER_BYTES = 32 << 10;
  private static final List<String> ANSWER_HEADERS =
      List.of(
          "Accept-Ranges",
          "Allow",
          "Cache-Control",
          "Content-Length",
          "Content-Range",
          "Content-Type",
          "ETag",
          "Holdfast-Warning",
          "Location",
          "Retry-After",
          "WWW-Authenticate",
          "X-Accel-Buffering",
          "X-Content-Type-Options");

  private final NodeConnections connections;
  private final AdmittedRequest call;
  private final HttpServletRequest request;
  private final HttpServletResponse response;
  private final String target;
  private final String url;
  private @Nullable Abortable abortable;
  private boolean answering;
  private boolean bodySpent;

  Forwarding(
      NodeConnections connections,
      AdmittedRequest call,
      HttpServletRequest request,
      HttpServletResponse response) {
    this.connections = connections;
    this.call = call;
    this.request = request;
    this.response = response;
    this.target = targetOf(request);
    this.url = request.getRequestURL().toString();
  }

  static String targetOf(HttpServletRequest request) {
    String query = request.getQueryString();
    return request.getRequestURI().substring(request.getContextPath().length())
        + (query == null ? "" : "?" + query);
  }

  /** Tries one owner after another, as long as the request cannot take effect twice. */
  void run(ClusterNode first, OwnerSearch search) throws IOException {
    try {
      Request copy = copy();
      NodeConnections.Content body = body();
      for (ClusterNode owner = first; !tryAt(owner, copy, body); ) {
        owner =
            search
                .next()
                .orElseThrow(() -> StoreException.unavailable("the service was deleted meanwhile"));
      }
    } catch (RuntimeException e) {
      if (!answering) {
        ProblemPage.send(
            e instanceof UncheckedIOException unread
                ? Objects.requireNonNull(unread.getCause())
                : e,
            response);
      } else if (abortable != null) {
        abortable.abort();
      }
    }
  }

  private boolean tryAt(ClusterNode owner, Request copy, NodeConnections.Content body) {
    try {
      return connections.send(owner, call, copy, body, this::relay);
    } catch (StoreException e) {
      if (e.code() != ErrorCode.UNAVAILABLE
          || e instanceof CommitInDoubtException
          || answering
          || bodySpent
          || owner.details().url() == null) {
        throw e;
      }
      return false;
    }
  }

  private Request copy() {
    String method = request.getMethod();
    boolean reads =
        method.equals("GET")
            || method.equals("HEAD")
            || target.matches("/api/v1/services/[^/]+/(fetch|query|members|report)(\\?.*)?");
    Map<String, String> headers = new HashMap<>();
    ForwardingHeader.REQUEST_HEADERS.forEach(
        name ->
            Optional.ofNullable(request.getHeader(name))
                .ifPresent(value -> headers.put(name, ForwardedRequest.encoded(name, value))));
    return Request.of(method, target)
        .withEffect(reads ? Request.Effect.REPEATABLE : Request.Effect.COMMIT)
        .withOnlyHeaders(headers);
  }

  private NodeConnections.Content body() throws IOException {
    InputStream body = request.getInputStream();
    byte[] start = body.readNBytes(KEPT_BODY_BYTES);
    return new NodeConnections.Content(
        start,
        start.length < KEPT_BODY_BYTES ? null : new WatchedInput(body, bytes -> bodySpent = true));
  }

  private boolean relay(HttpAnswer answer) throws IOException {
    answering = true;
    response.setStatus(answer.status());
    ANSWER_HEADERS.forEach(
        name ->
            Optional.ofNullable(answer.headers().get(name))
                .ifPresent(value -> response.setHeader(name, value)));
    String location = answer.headers().get("Location");
    if (location != null && !Locations.isProxied(request)) {
      response.setHeader("Location", URI.create(url).resolve(location).toString());
    }
    // The owner sends this for a download. Any other answer shows by its content if it is cut.
    if ("close".equalsIgnoreCase(answer.headers().get("Connection"))) {
      abortable = new Abortable(response);
    }
    // The filler of a long search must reach the client, or nobody would learn that it has left.
    boolean streams = abortable != null || answer.contentType().startsWith("text/event-stream");
    OutputStream out = response.getOutputStream();
    byte[] buffer = new byte[BUFFER_BYTES];
    for (int count = 0; count >= 0; count = answer.body().read(buffer)) {
      out.write(buffer, 0, count);
      if (streams) {
        out.flush();
      }
    }
    return true;
  }
}
