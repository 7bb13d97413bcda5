package dev.holdfast.internal.server.rest;

import dev.holdfast.internal.protocol.message.Messages;
import dev.holdfast.internal.protocol.message.Problem;
import dev.holdfast.internal.protocol.message.access.Role;
import dev.holdfast.internal.protocol.message.graph.PackedGraphs;
import dev.holdfast.internal.protocol.wire.Encoding;
import dev.holdfast.internal.server.access.AdmittedRequest;
import dev.holdfast.internal.server.access.AuditLog;
import dev.holdfast.internal.server.access.Authenticator;
import dev.holdfast.internal.server.catalog.entry.ServiceName;
import dev.holdfast.internal.server.http.DirectExchange;
import dev.holdfast.internal.server.http.Heartbeat;
import dev.holdfast.internal.server.http.LongCalls;
import dev.holdfast.internal.server.http.ProblemPage;
import dev.holdfast.internal.server.http.Problems;
import dev.holdfast.internal.server.http.Reply;
import dev.holdfast.internal.server.http.SafeHeaders;
import dev.holdfast.internal.server.monitor.Metrics;
import dev.holdfast.internal.server.storage.ReadMeter;
import dev.holdfast.internal.store.error.StoreException;
import dev.holdfast.internal.store.fetch.FetchRequest;
import dev.holdfast.internal.store.fetch.Graph;
import dev.holdfast.internal.store.fetch.QueryRequest;
import dev.holdfast.internal.store.fetch.QueryResult;
import jakarta.inject.Inject;
import jakarta.servlet.FilterChain;
import jakarta.servlet.ServletException;
import jakarta.servlet.http.HttpFilter;
import jakarta.servlet.http.HttpServletRequest;
import jakarta.servlet.http.HttpServletResponse;
import java.io.IOException;
import java.util.Objects;
import java.util.Optional;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/**
 * Answers the Java client's fetches and queries ahead of Jakarta REST, where routing a small fetch
 * takes longer than reading it. Any other form of the request, and any caller who may not read,
 * goes on to {@link GraphsResource#fetch} or {@link QueriesResource#query}. Thread-safe.
 */
public class FetchShortcut extends HttpFilter {
  private static final String ROUTES = "/services/{name}/";
  private static final Pattern PATH =
      Pattern.compile("/services/([A-Za-z0-9][A-Za-z0-9._-]{0,63})/(fetch|query)");

  /** For a larger request, the time of routing does not matter. */
  private static final int MOST_BODY_BYTES = 16 << 10;

  @Inject transient ServiceAccess access;
  @Inject transient Authenticator authenticator;
  @Inject transient AuditLog audit;
  @Inject transient LongCalls longCalls;
  @Inject transient Metrics metrics;

  @Override
  protected void doFilter(
      HttpServletRequest request, HttpServletResponse response, FilterChain chain)
      throws IOException, ServletException {
    long start = System.nanoTime();
    Matcher path = PATH.matcher(Objects.requireNonNullElse(request.getPathInfo(), ""));
    Optional<AdmittedRequest> reader =
        isUsualFetch(request) && path.matches() ? reader(request, path.group(1)) : Optional.empty();
    if (reader.isEmpty()) {
      chain.doFilter(request, response);
      return;
    }
    SafeHeaders.addTo(response);
    String route = ROUTES + path.group(2);
    try (DirectExchange exchange = new DirectExchange(request, response, longCalls);
        Heartbeat caller = new Heartbeat(response, PackedGraphs.MEDIA_TYPE, longCalls)) {
      Reply<?> reply;
      try {
        ServiceName name = new ServiceName(path.group(1));
        reply =
            path.group(2).equals("fetch")
                ? fetch(name, reader.get(), exchange)
                : query(name, reader.get(), exchange, caller);
      } catch (IOException | RuntimeException | Error e) {
        Problem problem = Problems.of(e);
        if (problem.status() == 401 || problem.status() == 403) {
          audit.noteRefusal(
              reader.get().caller(),
              request.getMethod(),
              request.getRequestURI(),
              path.group(1),
              problem.status());
        }
        metrics.answered(request.getMethod(), route, problem.status(), System.nanoTime() - start);
        if (caller.hasBegun()) {
          caller.fail(problem);
        } else {
          ProblemPage.send(problem, response);
        }
        return;
      }
      metrics.answered(request.getMethod(), route, 200, System.nanoTime() - start);
      reply.write(PackedGraphs.MEDIA_TYPE, exchange.answer(PackedGraphs.MEDIA_TYPE));
    }
  }

  private static boolean isUsualFetch(HttpServletRequest request) {
    return PackedGraphs.ACCEPT.equals(request.getHeader("Accept"))
        && request.getMethod().equals("POST")
        && Encoding.CBOR.mediaType().equals(request.getContentType())
        && request.getContentLengthLong() > 0
        && request.getContentLengthLong() <= MOST_BODY_BYTES
        && request.getHeader("Content-Encoding") == null
        && request.getQueryString() == null
        && request.getRequestURI().indexOf(';') < 0
        && request.getAttribute(AdmittedRequest.VOUCHED) == null;
  }

  private Optional<AdmittedRequest> reader(HttpServletRequest request, String service) {
    Authenticator.Head head = Authenticator.Head.of(request);
    try {
      return Optional.of(authenticator.identify(head))
          .filter(call -> call.caller().may(Role.READER, service));
    } catch (StoreException e) {
      // The route refuses the request in the same way, and logs the refusal.
      return Optional.empty();
    }
  }

  private Reply<Graph> fetch(ServiceName name, AdmittedRequest call, DirectExchange exchange)
      throws IOException {
    try (ReadMeter.Account heap = access.meter(exchange.answerShare());
        GuardedService service = access.enter(name, call)) {
      FetchRequest request = exchange.read(Messages.FETCH_REQUEST);
      call.checkStillValid();
      return new Reply<>(Messages.GRAPH, service.fetch(request));
    }
  }

  private Reply<QueryResult> query(
      ServiceName name, AdmittedRequest call, DirectExchange exchange, Heartbeat caller)
      throws IOException {
    try (ReadMeter.Account heap = access.meter(exchange.answerShare());
        GuardedService service = access.enter(name, call)) {
      QueryRequest request = exchange.read(Messages.QUERY_REQUEST);
      call.checkStillValid();
      return new Reply<>(
          Messages.QUERY_RESULT,
          service.query(request, caller.checking(service::checkStillAllowed)));
    }
  }
}
