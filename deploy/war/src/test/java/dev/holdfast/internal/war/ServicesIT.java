package dev.holdfast.internal.war;

import static org.assertj.core.api.Assertions.assertThat;

import dev.holdfast.internal.war.fixture.Answer;
import dev.holdfast.internal.war.fixture.Api;
import dev.holdfast.internal.war.fixture.RestTest;
import java.net.http.HttpRequest.BodyPublishers;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class ServicesIT extends RestTest {
  @Test
  void createsDescribesListsAndDeletes() {
    Api other = api.at("/services/Other_1.x");
    Answer created = other.put("", "{'storage': 'xodus', 'partitionSize': 64}").expect(201);
    assertThat(created.header("Location")).isEqualTo(other.url());
    created
        .expect("/name", "'Other_1.x'")
        .expect("/storage", "'xodus'")
        .expect("/partitionSize", "64");

    other.put("", "{'partitionSize': 64}").expect(200);
    other.send("PUT", "", BodyPublishers.noBody()).expect(200);
    other.put("", "{'partitionSize': 128}").expectProblem(409, "conflict", "partitionSize 64");
    assertThat(api.get("/services").each("/services", "/name"))
        .containsSubsequence("Other_1.x", name);

    other.delete("").expect(204);
    other.get("").expectProblem(404, "not-found", "Other_1.x");
    other.delete("").expectProblem(404, "not-found");
  }

  @Test
  void deleteWithASeqSparesAServiceThatHasMovedOn() {
    commitCampus();

    expectRefused(() -> service.delete("?seq=0"), 409, "conflict", "seq 1, not 0");
    expectRefused(() -> service.delete("?seq="), 400, "invalid", "seq");
    expectRefused(() -> service.delete("?seq=1&epoch=old"), 410, "expired");

    service.delete("?seq=1").expect(204);
    service.get("").expectProblem(404, "not-found");
  }

  @Test
  void countsCommitsObjectsAndBytes() {
    commitCampus();

    Answer info = service.get("").expect("/seq", "1").expect("/objects", "3");

    assertThat(info.json().get("bytes").asLong()).isPositive();
  }

  @Test
  void badNamesAndSettingsCreateNothing() {
    api.put("/services/a%20b", "{}")
        .expectProblem(400, "invalid", "\"a b\" is no valid service name");
    service.delete(";other").expectProblem(400, "invalid", "%3B");
    api.put("/services/a%2Fb", "{}").expectProblem(400, "invalid", "\"a/b\"");
    api.put("/services/fresh", "{'storage': 'tape'}")
        .expectProblem(400, "invalid", "\"tape\"", "xodus");
    api.put("/services/fresh", "{'partitionSize': 100}")
        .expectProblem(400, "invalid", "power of two");
    api.put("/services/fresh", "{'partitonSize': 64}")
        .expectProblem(400, "invalid", "partitonSize");
    api.put("/services/fresh", "{").expectProblem(400, "invalid");

    assertThat(api.get("/services").each("/services", "/name")).containsExactly(name);
  }

  @ParameterizedTest
  @ValueSource(
      strings = {
        "GET ",
        "PUT ",
        "DELETE ",
        "GET /roots",
        "GET /roots/campus",
        "GET /roots/campus/document",
        "GET /objects/1",
        "POST /fetch",
        "POST /commit",
        "POST /transactions",
        "POST /transactions/t/stage",
        "POST /transactions/t/commit",
        "DELETE /transactions/t",
        "GET /gc",
        "POST /gc",
        "POST /verify",
        "POST /import",
        "GET /export"
      })
  void anotherEpochIsGone(String route) {
    commitCampus();
    String[] parts = route.split(" ", 2);

    expectRefused(
        () -> service.send(parts[0], parts[1] + "?epoch=old", BodyPublishers.noBody()),
        410,
        "expired",
        "\"old\"");
  }

  @Test
  void serviceMadeAgainUnderItsNameHasANewEpoch() {
    String epoch = "?epoch=" + service.get("").text("/epoch");
    service.get("/roots" + epoch).expect(200);

    service.delete(epoch).expect(204);
    service.put("", "{}").expect(201);

    service.get("/roots" + epoch).expectProblem(410, "expired");
  }
}
