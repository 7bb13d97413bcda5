package dev.holdfast.internal.server.cluster;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.holdfast.internal.server.access.AdmittedRequest;
import dev.holdfast.internal.server.node.NodeDetails;
import dev.holdfast.internal.store.error.StoreException;
import java.io.ByteArrayInputStream;
import java.io.EOFException;
import java.io.IOException;
import java.time.Instant;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.Random;
import org.junit.jupiter.api.Test;

class ForwardingHeaderTest {
  private static final NodeDetails NODE =
      new NodeDetails("a", "/data", null, null, "key", Instant.EPOCH);
  private static final Map<String, String> HEADERS = Map.of("Idempotency-Key", "first");
  private static final ForwardingHeader.Head HEAD =
      new ForwardingHeader.Head("POST", "/commit", HEADERS::get, true);

  private final ForwardingHeader hop = hop(1);

  @Test
  void theSignatureCoversMethodTargetHeadersAndWhetherThereIsABody() {
    String header = hop.header(NODE, HEAD);
    assertThat(ForwardingHeader.verify(header, NODE, HEAD)).isEqualTo(hop);
    for (ForwardingHeader.Head other :
        List.of(
            new ForwardingHeader.Head("PUT", "/commit", HEADERS::get, true),
            new ForwardingHeader.Head("POST", "/import", HEADERS::get, true),
            new ForwardingHeader.Head("POST", "/commit", name -> null, true),
            new ForwardingHeader.Head("POST", "/commit", HEADERS::get, false))) {
      assertThatThrownBy(() -> ForwardingHeader.verify(header, NODE, other))
          .hasMessageContaining("not from");
    }
  }

  @Test
  void eachRequestIsTakenOnceInAnyOrder() {
    SeenForwards seen = new SeenForwards();
    seen.admit(hop(2));
    seen.admit(hop(1));
    assertThatThrownBy(() -> seen.admit(hop(2))).hasMessageContaining("has come before");
    seen.admit(hop(3 * SeenForwards.WINDOW));
    assertThatThrownBy(() -> seen.admit(hop(2))).hasMessageContaining("has come before");
  }

  @Test
  void aBodyThatIsChangedCutOrAnothersIsRefused() throws IOException {
    byte[] body = new byte[100];
    new Random(1).nextBytes(body);
    byte[] framed = sign(body);
    assertThat(check(framed, hop)).isEqualTo(body);

    assertThatThrownBy(() -> check(framed, hop(2))).hasMessageContaining("was changed");
    for (int at = 0; at < framed.length; at++) {
      byte[] cut = Arrays.copyOf(framed, at);
      byte[] changed = framed.clone();
      changed[at] ^= 1;
      assertThatThrownBy(() -> check(cut, hop)).isInstanceOf(EOFException.class);
      assertThatThrownBy(() -> check(changed, hop))
          .isInstanceOfAny(StoreException.class, EOFException.class);
    }
  }

  @Test
  void noFrameCanBeLeftOut() throws IOException {
    byte[] framed = sign(new byte[128 << 10]);
    byte[] rest = Arrays.copyOfRange(framed, 4 + (64 << 10) + 32, framed.length);
    assertThat(check(framed, hop)).hasSize(128 << 10);
    assertThatThrownBy(() -> check(rest, hop)).hasMessageContaining("was changed");
  }

  private byte[] sign(byte[] body) throws IOException {
    return SignedBody.signing(new ByteArrayInputStream(body), hop.bodySigner(NODE)).readAllBytes();
  }

  private static byte[] check(byte[] framed, ForwardingHeader of) throws IOException {
    return SignedBody.checking(new ByteArrayInputStream(framed), of.bodySigner(NODE))
        .readAllBytes();
  }

  private static ForwardingHeader hop(long number) {
    return new ForwardingHeader("admin", AdmittedRequest.Proof.TOKEN, 1, "abc", number);
  }
}
