package dev.holdfast.internal.server.cluster;

import dev.holdfast.internal.server.access.AdmittedRequest;
import dev.holdfast.internal.server.node.NodeDetails;
import dev.holdfast.internal.store.error.StoreException;
import java.nio.charset.StandardCharsets;
import java.security.GeneralSecurityException;
import java.security.MessageDigest;
import java.util.HexFormat;
import java.util.List;
import java.util.Objects;
import java.util.function.Function;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import javax.crypto.Mac;
import javax.crypto.spec.SecretKeySpec;
import org.jspecify.annotations.Nullable;

/**
 * The header that replaces the client's token in a forwarded request. It is signed with the
 * receiver's key, which only the database's users can read, and the receiver signs a receipt in
 * turn. The body is signed as a {@link SignedBody}.
 *
 * @param count how often the request has been forwarded
 * @param sender drawn at random when the sending node starts
 * @param number counts the sender's requests, so that none is accepted twice
 */
record ForwardingHeader(
    String callerId, AdmittedRequest.Proof proof, int count, String sender, long number) {
  static final String HEADER = "Holdfast-Hop";
  static final String RECEIPT = "Holdfast-Hop-Receipt";

  /** The request headers that are forwarded and signed. */
  static final List<String> REQUEST_HEADERS =
      List.of(
          "Accept",
          "Content-Type",
          "Content-Encoding",
          "Idempotency-Key",
          "If-None-Match",
          "If-Range",
          "Last-Event-ID",
          "Range");

  private static final Pattern FORM =
      Pattern.compile("([a-z0-9]+) (TOKEN|SESSION) ([0-9]) ([a-f0-9-]+) ([0-9]{1,14}) [a-f0-9]+");

  /**
   * The signed parts of a request, apart from its body.
   *
   * @param target the path from {@code /api/v1} on, with its query
   */
  record Head(
      String method, String target, Function<String, @Nullable String> headers, boolean hasBody) {
    String text() {
      return REQUEST_HEADERS.stream()
          .map(name -> Objects.requireNonNullElse(headers.apply(name), ""))
          .collect(Collectors.joining("\n", method + " " + target + " " + hasBody + "\n", ""));
    }
  }

  static ForwardingHeader verify(String header, NodeDetails receiver, Head request) {
    Matcher parts = FORM.matcher(header);
    if (parts.matches()) {
      ForwardingHeader hop =
          new ForwardingHeader(
              parts.group(1),
              AdmittedRequest.Proof.valueOf(parts.group(2)),
              Integer.parseInt(parts.group(3)),
              parts.group(4),
              Long.parseLong(parts.group(5)));
      if (areEqual(header, hop.header(receiver, request))) {
        return hop;
      }
    }
    throw StoreException.unauthorized(
        "the header " + HEADER + " is not from a node of this cluster");
  }

  String header(NodeDetails receiver, Head request) {
    String claim = callerId + " " + proof + " " + count + " " + sender + " " + number;
    return claim + " " + sign(receiver, "request " + claim + " " + request.text());
  }

  /** Returns a signer whose key serves this request alone. */
  Mac bodySigner(NodeDetails receiver) {
    return signer(sign(receiver, "body " + sender + " " + number));
  }

  String receipt(NodeDetails receiver) {
    return sign(receiver, "answer " + sender + " " + number);
  }

  boolean isReceipt(String text, NodeDetails receiver) {
    return areEqual(text, receipt(receiver));
  }

  private static boolean areEqual(String one, String other) {
    return MessageDigest.isEqual(
        one.getBytes(StandardCharsets.UTF_8), other.getBytes(StandardCharsets.UTF_8));
  }

  private static String sign(NodeDetails receiver, String text) {
    return HexFormat.of()
        .formatHex(signer(receiver.key()).doFinal(text.getBytes(StandardCharsets.UTF_8)));
  }

  private static Mac signer(String key) {
    try {
      Mac mac = Mac.getInstance("HmacSHA256");
      mac.init(new SecretKeySpec(key.getBytes(StandardCharsets.UTF_8), "HmacSHA256"));
      return mac;
    } catch (GeneralSecurityException e) {
      throw new IllegalStateException("every JVM has HMAC-SHA-256", e);
    }
  }
}
