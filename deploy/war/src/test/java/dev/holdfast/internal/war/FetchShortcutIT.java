package dev.holdfast.internal.war;

import static org.assertj.core.api.Assertions.assertThat;

import dev.holdfast.internal.protocol.message.graph.PackedGraphs;
import dev.holdfast.internal.war.fixture.Answer;
import dev.holdfast.internal.war.fixture.Api;
import dev.holdfast.internal.war.fixture.RestTest;
import java.io.ByteArrayOutputStream;
import java.nio.charset.StandardCharsets;
import org.junit.jupiter.api.Test;

/** A fetch in the Java client's form must be answered just as the route answers it. */
class FetchShortcutIT extends RestTest {
  private static final byte[] ALL = request("1", "depth", "all");

  @Test
  void answersWithTheSameGraph() {
    commitCampus();
    Answer answer = fetchBothWays(as("reader", name), ALL).expect(200);
    assertThat(answer.header("Content-Type")).isEqualTo(PackedGraphs.MEDIA_TYPE);
    assertThat(answer.body()).contains("Lobby", "Lab", "Store");
  }

  @Test
  void refusesBadRequestsAlike() {
    commitCampus();
    fetchBothWays(service, request("9", "depth", "all")).expectProblem(404, "not-found");
    fetchBothWays(service, request("1", "epoch", "old")).expect(410);
    fetchBothWays(service, new byte[] {(byte) 0xbf, 0x63, 'i'}).expectProblem(400, "invalid");
    fetchBothWays(api.at("/services/absent"), ALL).expectProblem(404, "not-found");
    service.post("/unload", "{}").expect(200);
    fetchBothWays(service, ALL).expectProblem(503, "unavailable", "is unloaded");
  }

  @Test
  void admitsOnlyReadersOfTheServiceAndOwnersOfTheTransaction() {
    commitCampus();
    fetchBothWays(service.with("Authorization", null), ALL).expectProblem(401, "unauthorized");
    fetchBothWays(service.with("Authorization", "Bearer odd"), ALL).expect(401);
    fetchBothWays(as("admin", "elsewhere"), ALL).expectProblem(403, "forbidden");
    String transaction = as("reader", name).post("/transactions", "{}").text("/id");
    fetchBothWays(as("reader", name), request("1", "transaction", transaction))
        .expectProblem(403, "forbidden", "only to the token that opened it");
  }

  @Test
  void isCountedUnderItsRoute() {
    commitCampus();
    fetchBothWays(service, ALL);
    double before = fetchesCounted();
    fetchBothWays(service, ALL);
    assertThat(fetchesCounted()).isEqualTo(before + 2);
  }

  private double fetchesCounted() {
    String series =
        "holdfast_requests_seconds_count{method=\"POST\",route=\"/services/{name}/fetch\",status=\"200\"} ";
    return api.get("/metrics")
        .body()
        .lines()
        .filter(line -> line.startsWith(series))
        .mapToDouble(line -> Double.parseDouble(line.substring(series.length())))
        .sum();
  }

  private Api as(String role, String scope) {
    Answer token =
        api.post("/tokens", "{'name': 'fetcher', 'role': '%s', 'service': '%s'}", role, scope);
    return service.with("Authorization", "Bearer " + token.expect(201).text("/token"));
  }

  /** Another spelling of {@code Accept} leads to the route. */
  private static Answer fetchBothWays(Api caller, byte[] request) {
    Api cbor = caller.with("Content-Type", "application/cbor");
    Answer routed = cbor.with("Accept", PackedGraphs.MEDIA_TYPE).post("/fetch", request);
    Answer direct = cbor.with("Accept", PackedGraphs.ACCEPT).post("/fetch", request);
    assertThat(direct.status()).as("%s", direct).isEqualTo(routed.status());
    assertThat(direct.response().body()).as("%s", direct).isEqualTo(routed.response().body());
    for (String header :
        new String[] {
          "Content-Type",
          "Cache-Control",
          "X-Content-Type-Options",
          "Retry-After",
          "WWW-Authenticate"
        }) {
      assertThat(direct.header(header)).as(header).isEqualTo(routed.header(header));
    }
    return direct;
  }

  /** The CBOR of {@code {"ids": [id], member: value}}. */
  private static byte[] request(String id, String member, String value) {
    ByteArrayOutputStream cbor = new ByteArrayOutputStream();
    cbor.write(0xa2);
    writeText(cbor, "ids");
    cbor.write(0x81);
    writeText(cbor, id);
    writeText(cbor, member);
    writeText(cbor, value);
    return cbor.toByteArray();
  }

  private static void writeText(ByteArrayOutputStream cbor, String ascii) {
    cbor.write(0x78);
    cbor.write(ascii.length());
    cbor.writeBytes(ascii.getBytes(StandardCharsets.US_ASCII));
  }
}
