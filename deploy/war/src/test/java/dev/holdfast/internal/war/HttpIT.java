package dev.holdfast.internal.war;

import static org.assertj.core.api.Assertions.assertThat;

import dev.holdfast.internal.war.fixture.Answer;
import dev.holdfast.internal.war.fixture.RestTest;
import java.io.ByteArrayInputStream;
import java.io.IOException;
import java.net.http.HttpRequest.BodyPublishers;
import java.nio.charset.StandardCharsets;
import java.util.Arrays;
import java.util.HexFormat;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class HttpIT extends RestTest {
  private static final String ROOT = "{'roots': {'a': 'x=1&y=%zz+'}}";

  @Test
  void unknownRoutesAndMethodsAreProblems() {
    api.get("/nothing").expectProblem(404, "not-found", "/nothing", "openapi.json");
    service.get("/objects").expectProblem(404, "not-found");
    server.site().get("/api/v2/services").expectProblem(404, "not-found");
    server.site().get("/nothing").expectProblem(404, "not-found", "/holdfast/nothing");
    server.site().delete("/api/v2/services").expectProblem(404, "not-found");

    assertThat(service.get("/commit").expectProblem(405, "invalid", "POST").header("Allow"))
        .contains("POST");
  }

  @ParameterizedTest
  @ValueSource(
      strings = {
        "application/x-www-form-urlencoded",
        "text/plain",
        "application/json; charset=utf-8"
      })
  void bodyIsJsonWithTheTypesThatToolsSendByDefault(String type) {
    service.with("Content-Type", type).post("/commit", ROOT).expect(200);

    service.get("/roots").expect("/roots/a", "'x=1&y=%zz+'");
  }

  @Test
  void bodyWithNoTypeIsJsonAndAnEmptyOneIsAnEmptyObject() {
    service
        .post("/commit", "{\"roots\": {\"a\": 1}}".getBytes(StandardCharsets.UTF_8))
        .expect("/seq", "1");
    service.post("/commit", new byte[0]).expect(200).expect("/seq", "1");
    service.post("/fetch", new byte[0]).expectProblem(400, "invalid", "ids");
  }

  @Test
  void otherMediaTypesAreRefusedBeforeAnythingHappens() {
    expectRefused(
        () -> service.with("Content-Type", "application/xml").post("/commit", ROOT),
        415,
        "invalid",
        "application/xml",
        "application/json");
    expectRefused(
        () -> service.with("Content-Type", "nonsense").post("/commit", ROOT), 400, "invalid");
    expectRefused(
        () -> service.with("Content-Encoding", "br").post("/commit", ROOT), 415, "invalid", "br");
    expectRefused(
        () -> service.with("Accept", "application/xml").post("/commit", ROOT),
        406,
        "invalid",
        "application/cbor");
    expectRefused(() -> service.with("Accept", ";;").post("/commit", ROOT), 400, "invalid");
  }

  @Test
  void speaksCborInEitherDirection() {
    // {"roots": {"a": h'01ff'}}
    byte[] changes = HexFormat.of().parseHex("a165726f6f7473a161614201ff");
    service
        .with("Content-Type", "application/cbor")
        .post("/commit", changes)
        .expect(200)
        .expect("/seq", "1");
    service.get("/roots").expect("/roots/a", "{'$bytes': 'Af8='}");

    Answer cbor =
        service
            .with("Accept", "application/json;q=0.5, application/cbor")
            .get("/roots")
            .expect(200);

    assertThat(cbor.header("Content-Type")).isEqualTo("application/cbor");
    assertThat(HexFormat.of().formatHex(cbor.response().body())).contains("61614201ff");
    assertThat(service.with("Accept", "*/*").get("/roots").header("Content-Type"))
        .isEqualTo("application/json");
    service.with("Accept", "application/cbor").get("/objects/9").expectProblem(404, "not-found");
  }

  @Test
  void bodyOverTheLimitIsRefusedWhetherOrNotItsLengthIsKnown() {
    byte[] body = new byte[(64 << 20) + 1];
    Arrays.fill(body, (byte) ' ');

    expectRefused(() -> service.post("/commit", body), 413, "too-large", "64 MiB");
    expectRefused(
        () ->
            service.send(
                "POST",
                "/commit",
                BodyPublishers.ofInputStream(() -> new ByteArrayInputStream(body))),
        413,
        "too-large",
        "64 MiB");
  }

  @Test
  void errorReachesAClientThatIsStillUploading() throws IOException {
    byte[] upload = "not json\n".repeat(4_000_000).getBytes(StandardCharsets.UTF_8);

    assertThat(service.postRaw("/import", upload, upload.length))
        .startsWith("HTTP/1.1 400")
        .contains("line 1");
    assertThat(service.with("Authorization", null).postRaw("/import", upload, upload.length))
        .startsWith("HTTP/1.1 401")
        .contains("unauthorized");
    assertThat(api.postRaw("/services/absent/import", upload, upload.length))
        .startsWith("HTTP/1.1 404")
        .contains("not-found");
    service.get("").expect("/seq", "0");
  }
}
