package dev.holdfast.internal.system;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.catchThrowableOfType;

import com.fasterxml.jackson.databind.JsonNode;
import dev.holdfast.Holdfast;
import dev.holdfast.Options;
import dev.holdfast.Replica;
import dev.holdfast.internal.fixture.Outcome;
import dev.holdfast.internal.fixture.ServerProcess;
import dev.holdfast.internal.fixture.UserAccount;
import dev.holdfast.internal.store.error.ErrorCode;
import dev.holdfast.internal.store.error.StoreException;
import java.net.URI;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.extension.BeforeAllCallback;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.junit.jupiter.api.io.TempDir;

/** Services on two server processes. A name that starts with "far" is on the second. */
@Timeout(300)
class FederationIT {
  private static ServerProcess near;
  private static ServerProcess far;
  private static UserAccount account;
  private static Path home;

  @RegisterExtension
  static final BeforeAllCallback SERVER = context -> near = SharedServer.of(context).process();

  @BeforeAll
  static void start(@TempDir Path directory) throws Exception {
    home = directory;
    account = new UserAccount(home);
    startFarServer();
  }

  @AfterAll
  static void stop() {
    account.close();
  }

  @Test
  void aRingLivesThroughAKillWhileOneRootHoldsItAndEachDetectorReclaimsItAfterwards()
      throws Exception {
    List<String> services = List.of("a", "b", "far");
    services.forEach(FederationIT::create);
    for (int i = 0; i < 3; i++) {
      peer(services.get(i), "next", services.get((i + 1) % 3));
    }
    List<String> detectors = List.of("cuts", "algebra", "backtrace");
    for (String detector : detectors) {
      services.forEach(
          service ->
              post(
                  service,
                  "/commit",
                  "{'create': [{'id': 'new:it', 'type': 'Link', 'fields': {}}]}"));
      String id = Integer.toString(detectors.indexOf(detector) + 1);
      services.forEach(
          service ->
              post(
                  service,
                  "/commit",
                  "{'update': [{'id': '%s', 'expect': {}, 'set': {'next': {'$ref': '%<s', '$peer': 'next'}}}]}"
                      .formatted(id)));
      post("a", "/commit", "{'roots': {'%s': {'$ref': '%s'}}}".formatted(detector, id));
    }

    far.process().close();
    assertRefused(
        () -> post("b", "/commit", "{'roots': {'x': {'$ref': '1', '$peer': 'next'}}}"),
        ErrorCode.UNAVAILABLE);
    detectors.forEach(detector -> assertThat(search(detector).get("reclaimed").asInt()).isZero());
    startFarServer();
    detectors.forEach(
        detector ->
            assertThat(search(detector).get("outcome").asText()).isEqualTo("nothing-found"));
    services.forEach(service -> assertThat(collect(service)).isEqualTo(3));
    JsonNode why = call("GET", "far", "/objects/1/retainers", "");
    assertThat(why.at("/holder/kind").asText()).isEqualTo("peer");
    assertThat(why.at("/beyond/1/holder/name").asText()).isEqualTo("cuts");
    assertThat(askAsReader("far", "/objects/1/retainers").get("beyond")).isEmpty();

    int left = 3;
    for (String detector : detectors) {
      post("a", "/commit", "{'roots': {'%s': null}}".formatted(detector));
      for (String service : services) {
        assertThat(collect(service)).as("by reference listing").isEqualTo(left);
      }
      assertThat(search(detector).get("reclaimed").asInt()).as(detector).isEqualTo(3);
      left--;
      for (String service : services) {
        assertThat(collect(service)).isEqualTo(left);
        assertThat(post(service, "/verify", "{}").get("problems")).isEmpty();
      }
    }
    assertThat(call("GET", "a", "/gc/cycles", "").at("/searches/0/services")).hasSize(3);
  }

  @Test
  void oneCallCollectsOnBothServersWithNoMoreRightsThanThePeersTokensHave() throws Exception {
    List<String> services = List.of("hub", "farSpoke", "locked");
    services.forEach(FederationIT::create);
    JsonNode token = near.json("POST", "/tokens", "{'service': 'locked', 'role': 'writer'}");
    call("PUT", "farSpoke", "/peers/next", asWriter("hub").endpoint("hub"));
    call("PUT", "hub", "/peers/next", asWriter("farSpoke").endpoint("farSpoke"));
    call(
        "PUT",
        "hub",
        "/peers/vault",
        endpoint("locked").replace(near.token(), token.get("token").asText()));
    for (String service : services) {
      post(service, "/commit", "{'create': [{'id': 'new:it', 'type': 'Link', 'fields': {}}]}");
    }
    for (String service : services.subList(0, 2)) {
      post(
          service,
          "/commit",
          "{'update': [{'id': '1', 'expect': {}, 'set': {'next': {'$ref': '1', '$peer': 'next'}}}]}");
    }
    near.json("DELETE", "/tokens/" + token.get("id").asText(), "");
    String everywhere = "{'scope': 'federation', 'wait': true}";
    assertRefused(
        () -> asWriter("hub").json("POST", "/services/hub/gc", everywhere), ErrorCode.FORBIDDEN);
    assertRefused(
        () -> post("hub", "/gc", "{'scope': 'federation', 'dryRun': true}"), ErrorCode.INVALID);
    assertRefused(() -> post("hub", "/gc/cycles", "{'suspect': '7'}"), ErrorCode.NOT_FOUND);
    assertThat(post("hub", "/peers/vault/check", "").at("/peers/1/error").asText())
        .contains("token");

    JsonNode report = post("hub", "/gc", everywhere);

    assertThat(report.get("reclaimed").asInt()).isEqualTo(2);
    assertThat(report.get("services").findValuesAsText("name")).containsExactly("hub", "farSpoke");
    assertThat(report.get("unreachable")).extracting(JsonNode::asText).containsExactly("vault");
    assertThat(call("GET", "hub", "/gc/federation", "")).isEqualTo(report);
    assertThat(call("GET", "hub", "/peers", "").at("/peers/0/stubs").asInt(-1)).isZero();
    assertThat(call("GET", "locked", "", "").get("objects").asInt()).isEqualTo(1);

    peer("hub", "vault", "locked");
    Outcome outcome =
        account.run(
            "gc", "hub", "--federation", "--url", near.url().toString(), "--token", near.token());
    assertThat(outcome.out().lines())
        .containsExactly(
            "Reclaimed 1 object in 3 services.", "  hub: 0", "  farSpoke: 0", "  locked: 1");
  }

  @Test
  void aTicketAndThenAPeerKeepAnObjectUntilThePeerLetsGoOrIsRemoved() {
    create("shop");
    create("farStock");
    peer("shop", "stock", "farStock");
    peer("shop", "alias", "farStock");
    assertRefused(() -> peer("shop", "typo", "farStok"), ErrorCode.INVALID);
    post(
        "farStock",
        "/commit",
        "{'create': [{'id': 'new:a', 'type': 'T', 'fields': {}}, {'id': 'new:b', 'type': 'T', 'fields': {}}]}");
    String ticket = post("farStock", "/objects/1/tickets", "{}").get("id").asText();
    assertThat(collect("farStock")).isEqualTo(1);

    assertRefused(
        () -> post("shop", "/commit", "{'roots': {'x': {'$ref': '2', '$peer': 'stock'}}}"),
        ErrorCode.OBJECT_GONE);
    post(
        "shop",
        "/commit",
        "{'roots': {'x': {'$ref': '1', '$peer': 'stock'}, 'y': {'$ref': '1', '$peer': 'alias'}}}");
    call("DELETE", "farStock", "/tickets/" + ticket, "");
    post("shop", "/commit", "{'roots': {'x': null}}");
    collect("shop");
    assertThat(collect("farStock")).as("under its other name").isEqualTo(1);
    assertThat(call("GET", "shop", "/peers", "").toString()).doesNotContain(far.token());

    call("DELETE", "shop", "/peers/stock", "");
    call("DELETE", "shop", "/peers/alias", "");
    assertThat(collect("farStock")).isZero();
    assertThatThrownBy(
            () -> post("shop", "/commit", "{'roots': {'z': {'$ref': '1', '$peer': 'stock'}}}"))
        .hasMessageContaining("was removed");
  }

  @Test
  void aRelayServesWhileItsUpstreamIsDownAndItsAbsentChildComesBackToTheOwner(@TempDir Path local)
      throws Exception {
    create("farOffice");
    try (Holdfast owner = Holdfast.connect(urlOf("farOffice"), far.token())) {
      owner.write(ws -> ws.setRoot("title", "first"));
    }
    call("PUT", "branch", "", "{'upstream': " + endpoint("farOffice") + "}");
    call("PUT", "kiosk", "", "{'upstream': " + endpoint("branch") + "}");
    String child =
        post("branch", "/replicas", "{'durable': true, 'leaseSeconds': 3600}").get("id").asText();
    String held =
        post(
                "branch",
                "/commit",
                "{'replica': '%s', 'create': [{'id': 'new:a', 'type': 'T', 'fields': {}}]}"
                    .formatted(child))
            .at("/ids/new:a")
            .asText();
    post("kiosk", "/commit", "{'roots': {'n': 1}}");
    assertThat(call("GET", "farOffice", "/roots", "").at("/roots/n").asInt()).isEqualTo(1);
    Options forAWeek = Options.defaults().withOfflineLease(Duration.ofDays(7));
    try (Holdfast laptop = Holdfast.replica(urlOf("branch"), near.token(), local, forAWeek)) {
      laptop.write(ws -> ws.setRoot("title", ws.root("title", String.class) + " and second"));
      laptop.sync();
    }
    assertThat(call("GET", "branch", "/replicas", "").findValuesAsText("leaseSeconds"))
        .contains("604800");

    far.process().close();
    assertThat(call("GET", "kiosk", "/roots", "").at("/roots/n").asInt()).isEqualTo(1);
    assertRefused(() -> post("kiosk", "/commit", "{'roots': {'n': 2}}"), ErrorCode.UNAVAILABLE);
    startFarServer();
    post("branch", "/leave", "");

    assertRefused(() -> call("GET", "branch", "", ""), ErrorCode.NOT_FOUND);
    assertThat(collect("farOffice")).isEqualTo(1);
    post("farOffice", "/fetch", "{'ids': ['%s'], 'replica': '%s'}".formatted(held, child));
    String mistyped = endpoint("farOffice").replace(far.token(), "wrong");
    assertRefused(() -> call("PUT", "kiosk", "/upstream", mistyped), ErrorCode.INVALID);
    call("PUT", "kiosk", "/upstream", endpoint("farOffice"));
    post("kiosk", "/commit", "{'roots': {'n': 3}}");
    try (Holdfast laptop = Holdfast.replica(urlOf("farOffice"), far.token(), local)) {
      laptop.write(ws -> ws.setRoot("title", ws.root("title", String.class) + " and third"));
      laptop.sync();
    }
    assertThat(call("GET", "farOffice", "/roots", "").at("/roots/title").asText())
        .isEqualTo("first and second and third");
  }

  @Test
  void aRelayLeavesAfterANewTokenAndSendsItsClientsAndChildrenToTheOwner(@TempDir Path local) {
    create("farHead");
    call("PUT", "mid", "", "{'upstream': " + asWriter("farHead").endpoint("farHead") + "}");
    call("PUT", "leaf", "", "{'upstream': " + asWriter("mid").endpoint("mid") + "}");
    call("PUT", "twig", "", "{'upstream': " + endpoint("leaf") + "}");
    call("PUT", "mid", "/upstream", asWriter("farHead").endpoint("farHead"));
    String ownerUrl = urlOf("farHead").toString();
    List<URI> both = List.of(urlOf("mid"), urlOf("farHead"));
    Options options = Options.defaults().withPeer(urlOf("farHead"), far.token());
    try (Holdfast moving = Holdfast.connect(both, near.token(), options);
        Replica laptop = Holdfast.replica(both, near.token(), local, options);
        Holdfast staying = Holdfast.connect(urlOf("mid"), near.token())) {
      moving.write(ws -> ws.setRoot("title", "first"));
      laptop.sync();
      assertThat(relaysOf("farHead")).containsExactly("mid");

      post("mid", "/leave", "");

      moving.write(ws -> ws.setRoot("title", ws.root("title", String.class) + " and second"));
      laptop.write(ws -> ws.setRoot("note", "moved"));
      laptop.sync();
      assertThatThrownBy(() -> staying.write(ws -> ws.setRoot("title", "lost")))
          .hasMessageContainingAll("has left", ownerUrl);
      assertThat(call("GET", "farHead", "/replicas", "").get("replicas"))
          .as("with the ids that they had")
          .hasSize(4);
    }
    assertThat(call("GET", "farHead", "/roots", "").get("roots").toString())
        .contains("first and second", "moved");
    assertThatThrownBy(() -> Holdfast.connect(urlOf("mid"), near.token()))
        .hasMessageContainingAll("has left", ownerUrl);
    for (String child : List.of("leaf", "twig")) {
      assertThat(awaitProblem(child, "has left")).contains(ownerUrl);
      assertThat(askAsReader(child, "").at("/upstream/error").asText())
          .contains("\"farHead\"")
          .doesNotContain(ownerUrl);
      assertThatThrownBy(() -> post(child, "/commit", "{'roots': {'n': 1}}"))
          .hasMessageContaining("\"farHead\"")
          .hasMessageNotContainingAny(ownerUrl, "creates it");
    }
    assertThat(relaysOf("farHead")).containsExactly("leaf");
    call("PUT", "leaf", "/upstream", asWriter("farHead").endpoint("farHead"));
    post("twig", "/leave", "");
    assertThatThrownBy(() -> call("GET", "twig", "", ""))
        .hasMessageContainingAll("\"farHead\"", urlOf("leaf").toString())
        .hasMessageNotContaining(ownerUrl);
    post("leaf", "/leave", "");
    assertThat(relaysOf("farHead")).isEmpty();
  }

  @Test
  void aRelaySaysThatItsUpstreamWasDeletedOrMadeAnewOrRefusesIt() {
    create("source");
    JsonNode token = near.json("POST", "/tokens", "{'service': 'source', 'role': 'writer'}");
    call(
        "PUT",
        "copy",
        "",
        "{'upstream': "
            + endpoint("source").replace(near.token(), token.get("token").asText())
            + "}");
    assertThat(call("GET", "copy", "", "").get("upstream").has("error")).isFalse();

    call("DELETE", "source", "", "");
    awaitProblem("copy", "was deleted");
    assertRefused(() -> post("copy", "/commit", "{'roots': {'n': 1}}"), ErrorCode.UNAVAILABLE);
    create("source");
    awaitProblem("copy", "made anew");
    near.json("DELETE", "/tokens/" + token.get("id").asText(), "");
    awaitProblem("copy", "refuses this relay's token");

    assertRefused(() -> post("copy", "/leave", ""), ErrorCode.UNAVAILABLE);
    assertThat(call("GET", "copy", "/roots", "").get("roots")).isEmpty();
    call("DELETE", "copy", "", "");
  }

  private static String awaitProblem(String relay, String words) {
    return TestCluster.eventually(
        () -> {
          String problem = call("GET", relay, "", "").at("/upstream/error").asText();
          return problem.contains(words) ? problem : null;
        });
  }

  private static List<String> relaysOf(String service) {
    return call("GET", service, "/peers", "").get("relays").findValuesAsText("name");
  }

  private static void startFarServer() throws Exception {
    int port = far == null ? 0 : far.url().getPort();
    far = account.serve(home.resolve("far"), "--port", Integer.toString(port));
  }

  private static void create(String service) {
    call("PUT", service, "", "{}");
    call("PUT", service, "/gc/settings", "{'automatic': false}");
  }

  private static void peer(String service, String name, String other) {
    call("PUT", service, "/peers/" + name, endpoint(other));
  }

  private static String endpoint(String service) {
    return serverOf(service).endpoint(service);
  }

  private static URI urlOf(String service) {
    return serverOf(service).service(service);
  }

  private static ServerProcess serverOf(String service) {
    return service.startsWith("far") ? far : near;
  }

  /** Returns how many objects are left. */
  private static int collect(String service) {
    post(service, "/gc", "{'wait': true}");
    return call("GET", service, "", "").get("objects").asInt();
  }

  private static JsonNode search(String detector) {
    return post("a", "/gc/cycles", "{'detector': '%s', 'wait': true}".formatted(detector));
  }

  private static JsonNode post(String service, String path, String json) {
    return call("POST", service, path, json);
  }

  private static JsonNode call(String method, String service, String path, String json) {
    return serverOf(service).json(method, "/services/" + service + path, json);
  }

  private static JsonNode askAsReader(String service, String path) {
    return withRole("reader", service).json("GET", "/services/" + service + path, "");
  }

  private static ServerProcess asWriter(String service) {
    return withRole("writer", service);
  }

  private static ServerProcess withRole(String role, String service) {
    ServerProcess server = serverOf(service);
    String request = "{'service': '%s', 'role': '%s'}".formatted(service, role);
    String token = server.json("POST", "/tokens", request).get("token").asText();
    return new ServerProcess(server.process(), server.url(), server.data(), token);
  }

  private static void assertRefused(Runnable call, ErrorCode code) {
    assertThat(catchThrowableOfType(StoreException.class, call::run))
        .extracting(StoreException::code)
        .isEqualTo(code);
  }
}
