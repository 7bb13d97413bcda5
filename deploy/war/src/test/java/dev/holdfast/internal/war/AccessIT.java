package dev.holdfast.internal.war;

import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import dev.holdfast.internal.war.fixture.Answer;
import dev.holdfast.internal.war.fixture.Api;
import dev.holdfast.internal.war.fixture.RestTest;
import java.net.http.HttpRequest.BodyPublishers;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import org.junit.jupiter.api.Test;

class AccessIT extends RestTest {
  @Test
  void everyDescribedRouteButTwoNeedsTheToken() {
    commitCampus();
    Api stranger = api.with("Authorization", null);
    JsonNode paths = stranger.get("/openapi.json").expect(200).json().get("paths");
    List<String> open = new ArrayList<>();

    for (Map.Entry<String, JsonNode> path : paths.properties()) {
      String address = path.getKey().replace("{name}", name).replaceAll("\\{\\w+}", "1");
      for (Map.Entry<String, JsonNode> operation : path.getValue().properties()) {
        String method = operation.getKey().toUpperCase(Locale.ROOT);
        if (operation.getValue().has("security")) {
          stranger.send(method, address, BodyPublishers.noBody()).expect(200);
          open.add(method + " " + address);
        } else if (operation.getValue().has("responses")) {
          Answer refusal =
              expectRefused(
                  () -> stranger.send(method, address, BodyPublishers.noBody()),
                  401,
                  "unauthorized");
          assertThat(refusal.header("WWW-Authenticate")).startsWith("Bearer");
        }
      }
    }

    assertThat(open).containsExactlyInAnyOrder("GET /health", "GET /openapi.json");
  }

  @Test
  void wrongTokenIsRefusedWithoutBeingRepeated() {
    String token = server.adminToken();
    for (String header :
        List.of(
            "Bearer " + token + "x",
            "Bearer " + token.substring(1),
            "Bearer",
            "Basic " + token,
            token)) {
      Answer refusal =
          service.with("Authorization", header).delete("").expectProblem(401, "unauthorized");
      assertThat(refusal.body()).doesNotContain(token.substring(1));
    }
    service.with("Authorization", "bearer  " + token).get("").expect(200);
  }

  @Test
  void strangerLearnsNothingAboutServices() {
    Api stranger = api.with("Authorization", null);

    stranger.get("/services/absent").expectProblem(401, "unauthorized");
    stranger.get("/services/" + name + "?epoch=old&odd=1").expectProblem(401, "unauthorized");
    stranger.send("HEAD", "/services", BodyPublishers.noBody()).expect(401);
  }

  @Test
  void aClientMayNameTheTermWithTheEpoch() {
    String epoch = service.get("").text("/epoch");
    String term = service.get("/terms").text("/terms/0/name");

    service.get("/roots?epoch=" + epoch + "/" + term).expect(200);
    service.get("/roots?epoch=" + epoch + "/other").expectProblem(410, "expired", "terms");

    Api keyed = service.with("Idempotency-Key", "once");
    String commit = "/commit?epoch=" + epoch + "/";
    keyed.post(commit + term, "{'roots': {'a': 1}}").expect(200);
    keyed.post(commit + "other", "{'roots': {'a': 1}}").expect(200).expect("/seq", "1");
    service.post(commit + "other", "{'roots': {'a': 2}}").expectProblem(410, "expired");
  }
}
