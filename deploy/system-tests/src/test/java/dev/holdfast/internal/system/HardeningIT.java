package dev.holdfast.internal.system;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import dev.holdfast.Holdfast;
import dev.holdfast.HoldfastException;
import dev.holdfast.Replica;
import dev.holdfast.internal.fixture.Child;
import dev.holdfast.internal.fixture.ServerProcess;
import dev.holdfast.internal.fixture.UserAccount;
import java.net.InetAddress;
import java.net.ServerSocket;
import java.net.URI;
import java.net.http.HttpClient;
import java.net.http.HttpRequest;
import java.net.http.HttpResponse;
import java.nio.file.Path;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.BeforeAllCallback;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.junit.jupiter.api.io.TempDir;

/** What only a whole server process shows. */
class HardeningIT {
  private static ServerProcess shared;

  @RegisterExtension
  static final BeforeAllCallback SERVER = context -> shared = SharedServer.of(context).process();

  private final HttpClient http =
      HttpClient.newBuilder().version(HttpClient.Version.HTTP_1_1).build();

  @TempDir Path home;

  @Test
  void aPathWithABackslashOrAZeroReachesItsRoute() {
    shared.json("PUT", "/services/odd", "{}");
    shared.json("POST", "/services/odd/commit", "{'roots': {'a\\\\b': 1, 'c\\u0000': 2}}");

    assertThat(shared.json("GET", "/services/odd/roots/a%5Cb/document", "").asInt()).isEqualTo(1);
    assertThat(shared.json("GET", "/services/odd/roots/c%00/document", "").asInt()).isEqualTo(2);
    for (String path :
        List.of(
            "/api/v1/services/odd/roots/%FF", "/api/v1/%5C", "/%5C/../WEB-INF/web.xml", "/%00")) {
      HttpResponse<String> answer = get(shared, path, shared.token()).join();
      assertThat(answer.statusCode()).as(path).isEqualTo(404);
      assertThat(answer.body()).as(path).contains("not-found");
    }
  }

  @Test
  void interruptsDoNotCloseAReplicaForOtherThreads() throws InterruptedException {
    shared.json("PUT", "/services/interrupts", "{}");
    try (Replica replica = Holdfast.replica(shared.service("interrupts"), shared.token(), home)) {
      List<String> failures = new CopyOnWriteArrayList<>();
      Thread writer =
          new Thread(
              () -> {
                for (int i = 0; i < 100; i++) {
                  int count = i;
                  try {
                    replica.write(ws -> ws.setRoot("count", count));
                  } catch (HoldfastException e) {
                    failures.add(e.getMessage());
                  }
                }
              });
      writer.start();
      while (writer.isAlive()) {
        writer.interrupt();
        Thread.yield();
      }

      replica.write(ws -> ws.setRoot("count", -1));
      replica.sync();
      assertThat(failures).noneMatch(message -> message.contains(home.toString()));
    }
    assertThat(shared.json("GET", "/services/interrupts/roots", "").at("/roots/count").asInt())
        .isEqualTo(-1);
  }

  @Test
  void aSmallServerKeepsLinksOutOfItsLogAuditsRefusalsAndSurvivesLargeReads() throws Exception {
    try (UserAccount account = new UserAccount(home)) {
      account.export("_JAVA_OPTIONS", "-Xmx256m");
      ServerProcess server = account.serve(home.resolve("data"));
      assertThat(server.process().awaitOutput("Ctrl-C"))
          .contains("holdfast sign-in")
          .doesNotContain("code=");
      assertThat(account.run("sign-in").out()).startsWith(server.url() + "/#/sign-in?code=");

      assertThat(get(server, "/api/v1/services", "wrong").join().statusCode()).isEqualTo(401);
      assertThat(server.json("GET", "/audit", "").at("/entries/0/detail").asText())
          .contains("GET /api/v1/services");

      server.json("PUT", "/services/big", "{}");
      server.json(
          "POST", "/services/big/import?root=text", "{'text': '" + "x".repeat(12 << 20) + "'}");
      for (String route : List.of("objects/1", "export", "backup")) {
        List<CompletableFuture<HttpResponse<String>>> reads =
            Stream.generate(() -> get(server, "/api/v1/services/big/" + route, server.token()))
                .limit(12)
                .toList();
        assertThat(reads.stream().map(read -> read.join().statusCode()))
            .as(route)
            .contains(200)
            .isSubsetOf(200, 429);
      }
      assertThat(account.run("salvage", "big", "saved").out())
          .contains("Copied 1 object", "lost 0");
    }
  }

  @Test
  void strangersDoNotLearnWhereTheDatabaseIs() throws Exception {
    int closedPort;
    try (ServerSocket socket = new ServerSocket(0, 1, InetAddress.getLoopbackAddress())) {
      closedPort = socket.getLocalPort();
    }
    try (UserAccount account = new UserAccount(home)) {
      String database = "jdbc:postgresql://127.0.0.1:" + closedPort + "/secrets";
      Child child = account.start("serve", "--port", "0", "--database", database);
      String url =
          child
              .awaitOutput("waiting for the database")
              .replaceAll("(?s).*Listening at ([^,]+),.*", "$1");
      ServerProcess server = new ServerProcess(child, URI.create(url), home, "");

      for (String path :
          List.of("/api/v1/health", "/api/v1/services", "/api/v1/services/a/roots")) {
        HttpResponse<String> answer = get(server, path, "hf_unknown").join();
        assertThat(answer.statusCode()).as(path).isEqualTo(503);
        assertThat(answer.body()).doesNotContain("secrets", "127.0.0.1", "" + closedPort);
      }
    }
  }

  private CompletableFuture<HttpResponse<String>> get(
      ServerProcess server, String path, String token) {
    return http.sendAsync(
        HttpRequest.newBuilder(URI.create(server.url() + path))
            .header("Authorization", "Bearer " + token)
            .build(),
        info ->
            info.statusCode() == 200
                ? HttpResponse.BodySubscribers.replacing("")
                : HttpResponse.BodySubscribers.ofString(UTF_8));
  }
}
