package dev.holdfast.internal.server.cluster;

import dev.holdfast.internal.protocol.http.Cancellation;
import dev.holdfast.internal.protocol.http.HttpAnswer;
import dev.holdfast.internal.protocol.http.HttpTransport;
import dev.holdfast.internal.protocol.http.PinnedCertificate;
import dev.holdfast.internal.protocol.http.Request;
import dev.holdfast.internal.protocol.http.Timeouts;
import dev.holdfast.internal.protocol.message.Messages;
import dev.holdfast.internal.protocol.message.service.ServiceDescription;
import dev.holdfast.internal.server.access.AdmittedRequest;
import dev.holdfast.internal.server.access.Caller;
import dev.holdfast.internal.server.node.ClusterNode;
import dev.holdfast.internal.store.error.StoreException;
import java.io.ByteArrayInputStream;
import java.io.IOException;
import java.io.InputStream;
import java.io.SequenceInputStream;
import java.io.UncheckedIOException;
import java.net.URI;
import java.time.Duration;
import java.util.Map;
import java.util.UUID;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.atomic.AtomicLong;
import java.util.function.Predicate;
import java.util.stream.Collectors;
import javax.crypto.Mac;
import org.jspecify.annotations.Nullable;

/** This node's connections to the others, and the calls under way on them. Thread-safe. */
final class NodeConnections {
  private static final Timeouts TIMEOUTS = new Timeouts(Duration.ofSeconds(2), Duration.ZERO);
  private static final Duration LIST_PATIENCE = Duration.ofSeconds(2);

  private static final Duration RECHECK = Duration.ofSeconds(3);

  private final Map<String, Long> unreadyAtNanos = new ConcurrentHashMap<>();
  private final Map<String, HttpTransport> byRun = new ConcurrentHashMap<>();
  private final Map<Cancellation, String> calls = new ConcurrentHashMap<>();

  private final String sender = UUID.randomUUID().toString();
  private final AtomicLong sent = new AtomicLong();

  /**
   * The body of a request.
   *
   * @param rest the bytes after {@code start}, or null if there are none; can be sent only once
   */
  @SuppressWarnings("ArrayRecordComponent") // never compared
  record Content(byte[] start, @Nullable InputStream rest) {
    static final Content NONE = new Content(new byte[0], null);

    Request addTo(Request request, Mac signer) {
      InputStream first = new ByteArrayInputStream(start);
      try {
        Request full =
            rest == null
                ? request.withBytes("unknown", SignedBody.signing(first, signer).readAllBytes())
                : request.withUpload(
                    "unknown", SignedBody.signing(new SequenceInputStream(first, rest), signer));
        return full.withOnlyHeaders(request.headers());
      } catch (IOException e) {
        throw new UncheckedIOException(e);
      }
    }
  }

  /** Sends a request in a caller's name. The reader gets only an answer with a valid receipt. */
  <T> T send(
      ClusterNode node,
      AdmittedRequest call,
      Request request,
      Content body,
      HttpAnswer.Reader<T> reader) {
    return send(node, hop(call.caller(), call.proof(), call.hops()), request, body, reader);
  }

  private ForwardingHeader hop(Caller caller, AdmittedRequest.Proof proof, int hopsSoFar) {
    return new ForwardingHeader(caller.id(), proof, hopsSoFar + 1, sender, sent.incrementAndGet());
  }

  private <T> T send(
      ClusterNode node,
      ForwardingHeader hop,
      Request request,
      Content body,
      HttpAnswer.Reader<T> reader) {
    String url = node.details().url();
    if (url == null) {
      throw StoreException.unavailable(
          node.details() + " advertises no address; set HOLDFAST_ADVERTISE there");
    }
    HttpTransport transport =
        byRun.computeIfAbsent(
            node.run(),
            run ->
                new HttpTransport(
                    URI.create(url),
                    null,
                    TIMEOUTS,
                    PinnedCertificate.ofNullable(node.details().certificate())));
    boolean hasBody = body.start().length > 0;
    ForwardingHeader.Head head =
        new ForwardingHeader.Head(
            request.method(), request.path(), request.headers()::get, hasBody);
    Request full = hasBody ? body.addTo(request, hop.bodySigner(node.details())) : request;
    Cancellation cancellation = new Cancellation();
    calls.put(cancellation, node.run());
    try {
      return transport.relay(
          full.withHeader(ForwardingHeader.HEADER, hop.header(node.details(), head)),
          answer -> {
            if (!hop.isReceipt(
                answer.headers().getOrDefault(ForwardingHeader.RECEIPT, ""), node.details())) {
              throw new IOException("it is not from " + node.details());
            }
            return reader.read(answer);
          },
          cancellation);
    } finally {
      calls.remove(cancellation);
    }
  }

  /**
   * Whether the node answers and could open a service. A failed call is remembered for a while,
   * since it may have been slow.
   */
  boolean isReady(ClusterNode node) {
    Long failedAt = unreadyAtNanos.get(node.run());
    if (failedAt != null && System.nanoTime() - failedAt < RECHECK.toNanos()) {
      return false;
    }
    try {
      return send(
          node,
          hop(Caller.ADMIN, AdmittedRequest.Proof.TOKEN, 0),
          Request.of("GET", "/api/v1/health").withPatience(LIST_PATIENCE),
          Content.NONE,
          answer -> answer.status() == 200);
    } catch (StoreException e) {
      unreadyAtNanos.put(node.run(), System.nanoTime());
      return false;
    }
  }

  /** Returns the node's services by name, or none if the node does not answer soon. */
  Map<String, ServiceDescription> servicesOn(ClusterNode node, AdmittedRequest call) {
    try {
      return send(
          node,
          call,
          Request.of("GET", "/api/v1/services").withPatience(LIST_PATIENCE),
          Content.NONE,
          answer ->
              answer.decode(Messages.SERVICE_LIST).services().stream()
                  .collect(Collectors.toMap(ServiceDescription::name, service -> service)));
    } catch (StoreException e) {
      return Map.of();
    }
  }

  /** Cancels the calls to all other runs. Calls have no timeout, and a paused node hangs them. */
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
