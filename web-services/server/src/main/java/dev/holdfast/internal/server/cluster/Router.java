package dev.holdfast.internal.server.cluster;

import dev.holdfast.internal.protocol.message.access.Role;
import dev.holdfast.internal.server.access.AdmittedRequest;
import dev.holdfast.internal.server.access.AuditLog;
import dev.holdfast.internal.server.access.Authenticator;
import dev.holdfast.internal.server.catalog.entry.ServiceName;
import dev.holdfast.internal.server.http.Abortable;
import dev.holdfast.internal.server.http.LongCalls;
import dev.holdfast.internal.server.http.ProblemPage;
import dev.holdfast.internal.server.http.Problems;
import dev.holdfast.internal.server.node.ClusterNode;
import dev.holdfast.internal.server.node.NodeDetails;
import dev.holdfast.internal.store.error.ErrorCode;
import dev.holdfast.internal.store.error.StoreException;
import jakarta.inject.Inject;
import jakarta.servlet.AsyncContext;
import jakarta.servlet.FilterChain;
import jakarta.servlet.ServletException;
import jakarta.servlet.http.HttpFilter;
import jakarta.servlet.http.HttpServletRequest;
import jakarta.servlet.http.HttpServletResponse;
import java.io.IOException;
import java.io.InputStream;
import java.util.Objects;
import java.util.Optional;
import java.util.concurrent.Semaphore;
import java.util.concurrent.locks.Lock;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/** Serves a request here if this node has its service, and otherwise forwards it. Thread-safe. */
public class Router extends HttpFilter {
  private static final Pattern OF_SERVICE =
      Pattern.compile("/services/([A-Za-z0-9][A-Za-z0-9._-]{0,63})(/.*)?", Pattern.DOTALL);
  private static final int MOST_HOPS = 4;

  /**
   * Each forwarded request keeps up to half a MiB of its body and takes a thread. The thread is not
   * the container's, since event streams would use those up.
   */
  private static final int MOST_FORWARDED =
      (int) Math.min(2_000, Runtime.getRuntime().maxMemory() >> 20);

  /** Requests that wait for a service to open block container threads, which others need too. */
  private static final int MOST_AWAITING_OPEN = 32;

  private final transient Semaphore forwarded = new Semaphore(MOST_FORWARDED);

  /** Subscribers have a limit of their own, so that idle ones keep no commit out. */
  private final transient Semaphore subscribers = new Semaphore(MOST_FORWARDED);

  private final transient Semaphore awaitingOpen = new Semaphore(MOST_AWAITING_OPEN);

  private final transient SeenForwards seen = new SeenForwards();

  @Inject transient Optional<Cluster> clustering;
  @Inject transient Authenticator authenticator;
  @Inject transient LongCalls longCalls;
  @Inject transient AuditLog audit;

  @Override
  protected void doFilter(HttpServletRequest sent, HttpServletResponse response, FilterChain chain)
      throws IOException, ServletException {
    if (clustering.isEmpty()) {
      chain.doFilter(sent, response);
      return;
    }
    Cluster cluster = clustering.get();
    Matcher path = OF_SERVICE.matcher(Objects.requireNonNullElse(sent.getPathInfo(), ""));
    try {
      HttpServletRequest request = admitHop(cluster, sent, response);
      AdmittedRequest vouched = (AdmittedRequest) request.getAttribute(AdmittedRequest.VOUCHED);
      if (!path.matches()
          || !route(cluster, new ServiceName(path.group(1)), vouched, request, response, chain)) {
        chain.doFilter(request, response);
      }
    } catch (StoreException e) {
      if (e.code() == ErrorCode.UNAUTHORIZED || e.code() == ErrorCode.FORBIDDEN) {
        audit.noteRefusal(
            null,
            sent.getMethod(),
            sent.getRequestURI(),
            path.matches() ? path.group(1) : null,
            Problems.of(e).status());
      }
      ProblemPage.send(e, response);
    }
  }

  private HttpServletRequest admitHop(
      Cluster cluster, HttpServletRequest request, HttpServletResponse response)
      throws IOException {
    String header = request.getHeader(ForwardingHeader.HEADER);
    if (header == null) {
      return request;
    }
    NodeDetails self = cluster.leaseKeeper().card();
    boolean hasBody = ForwardedRequest.hasBody(request);
    ForwardingHeader.Head head =
        new ForwardingHeader.Head(
            request.getMethod(), Forwarding.targetOf(request), request::getHeader, hasBody);
    ForwardingHeader hop = ForwardingHeader.verify(header, self, head);
    seen.admit(hop);
    response.setHeader(ForwardingHeader.RECEIPT, hop.receipt(self));
    request.setAttribute(
        AdmittedRequest.VOUCHED,
        authenticator.vouchedFor(hop.callerId(), hop.proof(), hop.count()));
    return new ForwardedRequest(
        request,
        hasBody
            ? SignedBody.checking(request.getInputStream(), hop.bodySigner(self))
            : InputStream.nullInputStream());
  }

  /** Returns false if the routes must refuse the request, or if the service does not exist yet. */
  private boolean route(
      Cluster cluster,
      ServiceName name,
      @Nullable AdmittedRequest vouched,
      HttpServletRequest request,
      HttpServletResponse response,
      FilterChain chain)
      throws IOException, ServletException {
    if (serveIfHere(cluster, name, request, response, chain)) {
      return true;
    }
    AdmittedRequest call =
        vouched != null ? vouched : authenticator.identify(Authenticator.Head.of(request));
    if (!call.caller().may(Role.READER, name.text())) {
      return false;
    }
    if (request.getMethod().equals("DELETE")
        && request.getPathInfo().equals("/services/" + name.text())
        && Objects.toString(request.getQueryString(), "").matches("(revokeTokens=(true|false))?")
        && call.caller().may(Role.ADMIN, name.text())) {
      cluster.readLatest().orphans().stream()
          .filter(store -> cluster.lastKnown(name).equals(Optional.of(store)))
          .forEach(cluster::seize);
    }
    OwnerSearch search = new OwnerSearch(cluster, name);
    // The node that forwarded the request here may have newer knowledge than this node.
    Optional<ClusterNode> owner =
        (call.hops() == 0 ? search.likely() : Optional.<ClusterNode>empty()).or(search::next);
    for (; owner.isPresent() && cluster.isSelf(owner.get()); owner = search.next()) {
      catchUp(cluster);
      if (serveIfHere(cluster, name, request, response, chain)) {
        return true;
      }
    }
    owner.ifPresent(node -> forward(cluster, call, node, search, request, response));
    return owner.isPresent();
  }

  private void catchUp(Cluster cluster) {
    if (!awaitingOpen.tryAcquire()) {
      throw StoreException.unavailable("this node is opening the service; try again");
    }
    try {
      cluster.services().catchUp();
    } finally {
      awaitingOpen.release();
    }
  }

  private static boolean serveIfHere(
      Cluster cluster,
      ServiceName name,
      HttpServletRequest request,
      HttpServletResponse response,
      FilterChain chain)
      throws IOException, ServletException {
    if (!cluster.services().hosts(name)) {
      return false;
    }
    Lock lock = cluster.barrier().of(name);
    lock.lock();
    try {
      boolean here = cluster.services().hosts(name);
      if (here) {
        chain.doFilter(request, response);
      }
      return here;
    } finally {
      lock.unlock();
    }
  }

  private void forward(
      Cluster cluster,
      AdmittedRequest call,
      ClusterNode owner,
      OwnerSearch search,
      HttpServletRequest request,
      HttpServletResponse response) {
    Forwarding forwarding = new Forwarding(cluster.connections(), call, request, response);
    if (call.hops() >= MOST_HOPS) {
      throw StoreException.unavailable("the service keeps moving between nodes; try again");
    }
    Semaphore places =
        request.getPathInfo().matches(".*/(events|changes)") ? subscribers : forwarded;
    if (!places.tryAcquire()) {
      throw StoreException.tooMany(
          "this node is at its limit of " + MOST_FORWARDED + " forwarded requests; try another");
    }
    AsyncContext suspended = request.startAsync();
    suspended.setTimeout(0);
    longCalls
        .answerers()
        .execute(
            () -> {
              try {
                forwarding.run(owner, search);
              } catch (IOException e) {
                System.getLogger(Router.class.getName())
                    .log(System.Logger.Level.DEBUG, "a client left before its answer", e);
              } finally {
                places.release();
                Abortable.complete(suspended);
              }
            });
  }
}
