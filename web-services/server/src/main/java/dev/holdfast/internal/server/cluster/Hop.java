package dev.holdfast.internal.server.cluster;

import dev.holdfast.internal.server.access.Call;
import dev.holdfast.internal.server.access.Caller;
import dev.holdfast.internal.server.node.NodeCard;
import dev.holdfast.internal.store.ErrorCode;
import dev.holdfast.internal.store.StoreException;
import java.nio.charset.StandardCharsets;
import java.security.GeneralSecurityException;
import java.security.MessageDigest;
import java.util.HexFormat;
import java.util.UUID;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import javax.crypto.Mac;
import javax.crypto.spec.SecretKeySpec;

/**
 * What one node tells another with a request that it forwards, in place of the client's token. It
 * is signed with the receiver's key, which only the database's users can read, and the receiver
 * signs its answer in turn.
 *
 * @param count how often the request has been forwarded
 */
record Hop(String callerId, Call.Proof proof, int count, String nonce) {
  static final String HEADER = "Holdfast-Hop";
  static final String RECEIPT = "Holdfast-Hop-Receipt";

  private static final Pattern FORM =
      Pattern.compile("([a-z0-9]+) (TOKEN|SESSION) ([0-9]) ([a-f0-9-]+) ([a-f0-9]+)");

  /** For a node's own questions. */
  static Hop ofNode() {
    return new Hop(Caller.ADMIN.id(), Call.Proof.TOKEN, 1, UUID.randomUUID().toString());
  }

  static Hop of(Call call) {
    return new Hop(call.caller().id(), call.proof(), call.hops() + 1, UUID.randomUUID().toString());
  }

  /**
   * @param target the path from {@code /api/v1} on, with its query
   */
  static Hop verify(String header, NodeCard receiver, String method, String target) {
    Matcher parts = FORM.matcher(header);
    if (parts.matches()) {
      Hop hop =
          new Hop(
              parts.group(1),
              Call.Proof.valueOf(parts.group(2)),
              Integer.parseInt(parts.group(3)),
              parts.group(4));
      if (areEqual(header, hop.header(receiver, method, target))) {
        return hop;
      }
    }
    throw new StoreException(
        ErrorCode.UNAUTHORIZED, "the header " + HEADER + " is not from a node of this cluster");
  }

  String header(NodeCard receiver, String method, String target) {
    String claim = callerId + " " + proof + " " + count + " " + nonce;
    return claim + " " + sign(receiver, "request " + claim + " " + method + " " + target);
  }

  String receipt(NodeCard receiver) {
    return sign(receiver, "answer " + nonce);
  }

  boolean isReceipt(String text, NodeCard receiver) {
    return areEqual(text, receipt(receiver));
  }

  private static boolean areEqual(String one, String other) {
    return MessageDigest.isEqual(
        one.getBytes(StandardCharsets.UTF_8), other.getBytes(StandardCharsets.UTF_8));
  }

  private static String sign(NodeCard receiver, String text) {
    try {
      Mac mac = Mac.getInstance("HmacSHA256");
      mac.init(new SecretKeySpec(receiver.key().getBytes(StandardCharsets.UTF_8), "HmacSHA256"));
      return HexFormat.of().formatHex(mac.doFinal(text.getBytes(StandardCharsets.UTF_8)));
    } catch (GeneralSecurityException e) {
      throw new IllegalStateException("every JVM has HMAC-SHA-256", e);
    }
  }
}
