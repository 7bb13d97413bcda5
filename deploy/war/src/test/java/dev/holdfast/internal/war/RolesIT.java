package dev.holdfast.internal.war;

import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import dev.holdfast.internal.war.fixture.Answer;
import dev.holdfast.internal.war.fixture.Api;
import dev.holdfast.internal.war.fixture.RestTest;
import dev.holdfast.internal.war.fixture.Waiter;
import java.io.IOException;
import java.net.http.HttpRequest.BodyPublishers;
import java.util.Arrays;
import java.util.List;
import java.util.Locale;
import java.util.Set;
import org.junit.jupiter.api.Test;

class RolesIT extends RestTest {
  private static final List<String> ROLES = List.of("reader", "writer", "admin");

  /** Of the routes outside a service, those that a token of one service may use too. */
  private static final Set<String> SHARED =
      Set.of("/services", "/session", "/tokens", "/tokens/{id}", "/audit");

  @Test
  void everyRouteAdmitsExactlyTheRolesThatItsDescriptionNames() {
    JsonNode paths = api.get("/openapi.json").json().get("paths");
    for (String role : ROLES) {
      for (String scope : Arrays.asList("absent", "elsewhere", null)) {
        Api caller = api.with("Authorization", bearer(issue(role, scope)));
        paths
            .properties()
            .forEach(
                path ->
                    path.getValue().properties().stream()
                        .filter(operation -> operation.getValue().has("x-role"))
                        .forEach(
                            operation -> {
                              boolean inScope =
                                  scope == null
                                      || SHARED.contains(path.getKey())
                                      || (scope.equals("absent")
                                          && path.getKey().contains("{name}")
                                          && !path.getKey().matches(".*/(move|salvage)"));
                              boolean admitted =
                                  inScope
                                      && ROLES.indexOf(role)
                                          >= ROLES.indexOf(
                                              operation.getValue().get("x-role").asText());
                              // The unknown parameter is refused just after the role is checked, so
                              // nothing happens.
                              Answer answer =
                                  caller.send(
                                      operation.getKey().toUpperCase(Locale.ROOT),
                                      path.getKey()
                                              .replace("{name}", "absent")
                                              .replaceAll("\\{\\w+}", "1")
                                          + "?probe=1",
                                      BodyPublishers.noBody());
                              assertThat(answer.status())
                                  .as("%s of %s: %s", role, scope, answer)
                                  .isEqualTo(admitted ? 400 : 403);
                            }));
      }
    }
  }

  @Test
  void aReaderReadsAndCannotWriteByAnyWay() {
    commitCampus();
    Api reader = as(issue("reader", name));
    String transaction = reader.post("/transactions", "{}").expect(201).text("/id");
    reader.post("/fetch", "{'ids': ['1'], 'transaction': '%s'}", transaction).expect(200);

    for (String path :
        List.of("/commit", "/commits", "/import", "/transactions/" + transaction + "/commit")) {
      expectRefused(
          () -> reader.post(path, "{'roots': {'campus': null}}"), 403, "forbidden", "role writer");
    }
    reader.send("OPTIONS", "", BodyPublishers.noBody()).expect(403);
  }

  @Test
  void aTransactionOrReplicaAnswersOnlyToItsTokenOrAnAdmin() {
    Api owner = as(issue("writer", name));
    Api other = as(issue("writer", name));
    String transaction = owner.post("/transactions", "{}").text("/id");
    String replica = owner.post("/replicas", "{}").text("/id");
    String own = other.post("/transactions", "{}").text("/id");

    for (Answer answer :
        List.of(
            other.post("/fetch", "{'ids': [], 'transaction': '%s'}", transaction),
            other.post("/transactions/" + transaction + "/stage", "{}"),
            other.post("/transactions/" + transaction + "/blobs", new byte[1]),
            other.post("/transactions/" + transaction + "/commit", "{}"),
            other.delete("/transactions/" + transaction),
            other.post("/fetch", "{'ids': [], 'replica': '%s'}", replica),
            other.post("/commit", "{'replica': '%s'}", replica),
            other.post(
                "/commits", "{'commits': [{'key': 'k', 'changes': {'replica': '%s'}}]}", replica),
            other.post("/transactions/" + own + "/stage", "{'replica': '%s'}", replica),
            other.post("/transactions/" + own + "/commit", "{'replica': '%s'}", replica),
            other.post("/blobs?replica=" + replica, new byte[1]),
            other.put("/replicas/" + replica + "/holdings", "{'stamp': 0, 'ids': []}"),
            other.get("/changes?replica=" + replica),
            other.get("/events?replica=" + replica),
            other.delete("/replicas/" + replica))) {
      answer.expectProblem(403, "forbidden", "only to the token that opened it");
    }

    owner
        .post("/fetch", "{'ids': [], 'transaction': '%s', 'replica': '%s'}", transaction, replica)
        .expect(200);
    service.get("/replicas").expect("/replicas/0/tokenName", "'a writer'");
    as(issue("admin", name)).delete("/replicas/" + replica).expect(204);
    api.get("/audit")
        .expect("/entries/0/action", "'evict replica'")
        .expect("/entries/0/tokenName", "'a admin'");
  }

  @Test
  void revokingATokenEndsItsStreamsAndPollsAndNoOthers() throws IOException {
    Answer token = issue("reader", name);
    try (Waiter poll = new Waiter(as(token), "/changes?waitSeconds=300");
        Waiter stream = new Waiter(as(token), "/events?since=0").expect(200);
        Waiter bystander = new Waiter(service, "/events?since=0").expect(200)) {
      api.delete("/tokens/" + token.text("/id")).expect(204);

      assertThat(stream.nextEvent()).startsWith("event: error").contains("'code':'unauthorized'");
      assertThat(stream.next()).isEmpty();
      poll.expect(401);
      as(token).get("").expectProblem(401, "unauthorized");
      commitCampus();
      assertThat(bystander.nextEvent()).contains("'seq':1");
    }
  }

  @Test
  void theAdminOfOneServiceSeesAndManagesThatAlone() {
    Answer foreign = issue("reader", "elsewhere");
    Api admin = api.with("Authorization", bearer(issue("admin", name)));

    admin.post("/tokens", "{'role': 'reader'}").expectProblem(403, "forbidden", "whole server");
    admin
        .post("/tokens", "{'role': 'reader', 'service': 'elsewhere'}")
        .expectProblem(403, "forbidden");
    admin.delete("/tokens/" + foreign.text("/id")).expectProblem(404, "not-found");
    String secret =
        admin
            .post("/tokens", "{'role': 'reader', 'service': '%s'}", name)
            .expect(201)
            .text("/token");

    assertThat(admin.get("/tokens").each("/tokens", "/service")).containsExactly(name, name);
    assertThat(admin.get("/services").each("/services", "/name")).containsExactly(name);
    assertThat(admin.get("/audit").each("/entries", "/service")).containsOnly(name);
    assertThat(admin.get("/tokens").body() + admin.get("/audit").body()).doesNotContain(secret);
  }

  private Answer issue(String role, String scope) {
    return api.post(
            "/tokens",
            "{'name': 'a %s', 'role': '%s'%s}",
            role,
            role,
            scope == null ? "" : ", 'service': '" + scope + "'")
        .expect(201);
  }

  private Api as(Answer token) {
    return service.with("Authorization", bearer(token));
  }

  private static String bearer(Answer token) {
    return "Bearer " + token.text("/token");
  }
}
