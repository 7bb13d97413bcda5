package dev.holdfast.internal.server.cluster;

import dev.holdfast.internal.protocol.http.Answer;
import dev.holdfast.internal.protocol.http.Cancellation;
import dev.holdfast.internal.protocol.http.HttpTransport;
import dev.holdfast.internal.protocol.http.PinnedCertificate;
import dev.holdfast.internal.protocol.http.Request;
import dev.holdfast.internal.protocol.http.Timeouts;
import dev.holdfast.internal.protocol.message.Messages;
import dev.holdfast.internal.protocol.message.ServiceDescription;
import dev.holdfast.internal.server.access.Call;
import dev.holdfast.internal.server.node.Node;
import dev.holdfast.internal.store.ErrorCode;
import dev.holdfast.internal.store.StoreException;
import java.io.IOException;
import java.net.URI;
import java.time.Duration;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import java.util.function.Predicate;
import java.util.stream.Collectors;

/** This node's connections to the others, and the calls under way on them. Thread-safe. */
final class Links {
  private static final Timeouts TIMEOUTS = new Timeouts(Duration.ofSeconds(2), Duration.ZERO);
  private static final Duration LIST_PATIENCE = Duration.ofSeconds(2);

  private static final Duration RECHECK = Duration.ofSeconds(3);

  private final Map<String, Long> unreadyAtNanos = new ConcurrentHashMap<>();
  private final Map<String, HttpTransport> byRun = new ConcurrentHashMap<>();
  private final Map<Cancellation, String> calls = new ConcurrentHashMap<>();

  /** Sends a request in a caller's name, and gives the reader any answer that is the node's own. */
  <T> T send(Node node, Call call, Request request, Answer.Reader<T> reader) {
    return send(node, Hop.of(call), request, reader);
  }

  private <T> T send(Node node, Hop hop, Request request, Answer.Reader<T> reader) {
    String url = node.card().url();
    if (url == null) {
      throw new StoreException(
          ErrorCode.UNAVAILABLE,
          node.card() + " advertises no address; set HOLDFAST_ADVERTISE there");
    }
    HttpTransport transport =
        byRun.computeIfAbsent(
            node.run(),
            run ->
                new HttpTransport(
                    URI.create(url),
                    null,
                    TIMEOUTS,
                    PinnedCertificate.ofNullable(node.card().certificate())));
    Cancellation cancellation = new Cancellation();
    calls.put(cancellation, node.run());
    try {
      return transport.relay(
          request.withHeader(Hop.HEADER, hop.header(node.card(), request.method(), request.path())),
          answer -> {
            if (!hop.isReceipt(answer.headers().getOrDefault(Hop.RECEIPT, ""), node.card())) {
              throw new IOException("it is not from " + node.card());
            }
            return reader.read(answer);
          },
          cancellation);
    } finally {
      calls.remove(cancellation);
    }
  }

  /**
   * Whether it is at its address, and could open a service. A no stands for a while, since it may
   * have been slow.
   */
  boolean isReady(Node node) {
    Long failedAt = unreadyAtNanos.get(node.run());
    if (failedAt != null && System.nanoTime() - failedAt < RECHECK.toNanos()) {
      return false;
    }
    try {
      return send(
          node,
          Hop.ofNode(),
          Request.of("GET", "/api/v1/health").withPatience(LIST_PATIENCE),
          answer -> answer.status() == 200);
    } catch (StoreException e) {
      unreadyAtNanos.put(node.run(), System.nanoTime());
      return false;
    }
  }

  /** By name; none if it does not answer soon. */
  Map<String, ServiceDescription> servicesOn(Node node, Call call) {
    try {
      return send(
          node,
          call,
          Request.of("GET", "/api/v1/services").withPatience(LIST_PATIENCE),
          answer ->
              answer.decode(Messages.SERVICE_LIST).services().stream()
                  .collect(Collectors.toMap(ServiceDescription::name, service -> service)));
    } catch (StoreException e) {
      return Map.of();
    }
  }

  /**
   * Ends the calls to all other runs. They have no timeout, so this is what frees them from a
   * paused node.
   */
  void keepOnly(Predicate<String> runs) {
    unreadyAtNanos.keySet().removeIf(runs.negate());
    calls.forEach(
        (call, run) -> {
          if (!runs.test(run)) {
            call.cancel();
          }
        });
    byRun.forEach(
        (run, transport) -> {
          if (!runs.test(run)) {
            byRun.remove(run);
            transport.close();
          }
        });
  }
}
