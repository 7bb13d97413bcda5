package dev.holdfast.internal.system;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.holdfast.internal.protocol.http.HttpObjectService;
import dev.holdfast.internal.protocol.http.Request;
import dev.holdfast.internal.protocol.message.Messages;
import dev.holdfast.internal.protocol.message.access.Role;
import dev.holdfast.internal.protocol.message.access.TokenDescription;
import dev.holdfast.internal.protocol.message.access.TokenRequest;
import dev.holdfast.internal.protocol.message.service.NodeList;
import dev.holdfast.internal.protocol.wire.Encoding;
import dev.holdfast.internal.store.ObjectService;
import dev.holdfast.internal.store.commit.ChangeSet;
import dev.holdfast.internal.store.commit.Provenance;
import dev.holdfast.internal.store.fetch.FetchRequest;
import dev.holdfast.internal.store.history.AsOf;
import dev.holdfast.internal.store.history.CommitRange;
import dev.holdfast.internal.store.history.History;
import dev.holdfast.internal.store.history.HistoryWindow;
import dev.holdfast.internal.store.history.LoggedCommit;
import dev.holdfast.store.Value;
import java.io.IOException;
import java.net.URI;
import java.net.http.HttpClient;
import java.net.http.HttpRequest;
import java.net.http.HttpResponse;
import java.nio.file.Path;
import java.time.Duration;
import java.time.Instant;
import java.util.ArrayList;
import java.util.Iterator;
import java.util.List;
import java.util.Map;
import java.util.OptionalLong;
import java.util.Random;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CyclicBarrier;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.Future;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.MethodOrderer;
import org.junit.jupiter.api.Order;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.TestMethodOrder;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.io.TempDir;

/** Two nodes in health. The test that stops one comes last. */
@Timeout(180)
@TestMethodOrder(MethodOrderer.OrderAnnotation.class)
class ClusterIT {
  private static TestCluster cluster;

  private final HttpClient http =
      HttpClient.newBuilder().version(HttpClient.Version.HTTP_1_1).build();

  @BeforeAll
  static void start(@TempDir Path home) throws Exception {
    cluster = new TestCluster(home);
  }

  @AfterAll
  static void stop() {
    cluster.close();
  }

  @Test
  @Order(1)
  void servicesSpreadAndEveryNodeListsAll() {
    IntStream.range(0, 4).forEach(i -> cluster.send(0, "PUT", "/services/s" + i, "{}"));

    assertThat(nodes()).extracting(node -> node.services().size()).containsExactly(2, 2);
    assertThat(cluster.call(1, Request.of("GET", "/services"), Messages.SERVICE_LIST).services())
        .hasSize(4)
        .allMatch(service -> service.state().equals("open"));
    assertThat(cluster.send(1, "PUT", "/services/s0", "{}")).isEqualTo(200);
  }

  @Test
  @Order(2)
  void servicesMadeAtOnceAreNotAllGivenToTheOtherNode() throws Exception {
    IntStream.range(0, 4).forEach(i -> cluster.send(0, "PUT", "/services/s" + i, "{}"));
    int count = 8;
    CyclicBarrier start = new CyclicBarrier(count);
    ExecutorService clients = Executors.newFixedThreadPool(count);
    try {
      List<Future<Integer>> answers = new ArrayList<>();
      for (int i = 0; i < count; i++) {
        String path = "/services/crowd" + i;
        answers.add(
            clients.submit(
                () -> {
                  start.await();
                  return cluster.send(0, "PUT", path, "{}");
                }));
      }
      for (Future<Integer> answer : answers) {
        assertThat(answer.get()).isEqualTo(201);
      }
    } finally {
      clients.shutdownNow();
    }

    assertThat(nodes())
        .filteredOn(NodeList.Entry::self)
        .singleElement()
        .satisfies(maker -> assertThat(maker.services()).hasSizeGreaterThanOrEqualTo(6));
    awaitOnEachNode(6);
    IntStream.range(0, count).forEach(i -> cluster.send(0, "DELETE", "/services/crowd" + i, ""));
    awaitOnEachNode(2);
  }

  @Test
  void forwardsUploadsDownloadsAndRefusals() throws Exception {
    URI far = createBeyondANode("files");
    byte[] content = new byte[3 << 20];
    new Random(1).nextBytes(content);

    HttpResponse<String> stored =
        http.send(
            request(far + "/blobs?root=a%20b")
                .POST(HttpRequest.BodyPublishers.ofByteArray(content))
                .build(),
            HttpResponse.BodyHandlers.ofString());
    String blob = stored.headers().firstValue("Location").orElseThrow();
    assertThat(blob).startsWith(far.toString());
    assertThat(http.send(request(blob).build(), HttpResponse.BodyHandlers.ofByteArray()).body())
        .isEqualTo(content);
    assertThat(get(request(blob).header("Range", "bytes=0-9")).statusCode()).isEqualTo(206);
    assertThat(get(request(far + "/export")).body()).endsWith("\n").contains("\"a b\"");
    assertThat(get(request(far + "/objects/999")).body()).contains("not-found");
    assertThat(get(request(far + "/roots").header("Holdfast-Hop", "admin TOKEN 1 00 00")).body())
        .contains("not from a node");
    assertThat(get(HttpRequest.newBuilder(URI.create(far + "/roots"))).statusCode()).isEqualTo(401);
  }

  @Test
  void forwardsAllCallsOfHistoryWithTheirAuthorsAndWarnings() throws Exception {
    URI far = createBeyondANode("past");
    try (ObjectService client = new HttpObjectService(far, cluster.token())) {
      History history = client.history();
      history.keep(Duration.ofDays(1));
      client.commit(
          ChangeSet.builder()
              .create("it", "Room", Map.of("name", Value.of("Lab")))
              .root("campus", Value.newRef("it"))
              .build());
      Provenance claimed = new Provenance("relay user", "drop", Instant.EPOCH);
      client.commit(ChangeSet.builder().root("campus", Value.NULL).provenance(claimed).build());

      assertThat(history.commits(CommitRange.after(1, 5)))
          .extracting(LoggedCommit::provenance)
          .containsExactly(claimed.withAuthor("relay user via admin token"));
      assertThat(history.changesOf(2, null, 5).changes().get(0).after()).isEmpty();
      assertThat(history.versionsOf(0, OptionalLong.of(2), 1).versions().get(0).fields())
          .containsKey("campus");
      assertThat(history.tag("v1", OptionalLong.of(1))).isTrue();
      assertThat(history.tag("v1", OptionalLong.of(1))).isFalse();
      assertThat(history.keep(Duration.ofHours(1)))
          .isEqualTo(new HistoryWindow(Duration.ofHours(1), 0, Map.of("v1", 1L)));
      String past = client.begin(Duration.ofMinutes(1), new AsOf.Tag("v1")).id();
      assertThat(client.fetch(FetchRequest.of(0).withTransaction(past)).objects().get(0).fields())
          .containsKey("campus");
      assertThat(client.fetch(FetchRequest.of(0)).objects().get(0).fields()).isEmpty();
      client.rollback(past);
      history.untag("v1");
      assertThat(history.undo(2, Provenance.NONE, "key").seq()).isEqualTo(3);
      assertThat(history.erase(1, claimed)).isFalse();
      client.commit(ChangeSet.builder().root("campus", Value.NULL).build());
      assertThat(history.erase(1, claimed)).isTrue();
      assertThat(history.commits(CommitRange.latest(1)).get(0).provenance().author())
          .isEqualTo("relay user via admin token");
    }
  }

  @Test
  void aTokenWorksOnEveryNodeAndItsForwardedStreamEndsWithIt() throws Exception {
    URI far = createBeyondANode("stream");
    TokenDescription reader =
        cluster.call(
            cluster.ownerOf("stream"),
            Request.of("POST", "/tokens")
                .withBody(
                    Encoding.JSON,
                    Messages.TOKEN_REQUEST,
                    new TokenRequest(null, "stream", Role.READER, null)),
            Messages.TOKEN);
    String bearer = "Bearer " + reader.token();
    assertThat(get(request(far + "/backup").setHeader("Authorization", bearer)).statusCode())
        .isEqualTo(403);

    try (Stream<String> lines =
        http.send(
                request(far + "/events").setHeader("Authorization", bearer).build(),
                HttpResponse.BodyHandlers.ofLines())
            .body()) {
      Iterator<String> events = lines.filter(line -> line.startsWith("data")).iterator();
      cluster.send(0, "POST", "/services/stream/commit", "{'roots': {'a': 1}}");
      assertThat(events.next()).contains("\"seq\":1");
      cluster.send(1 - cluster.ownerOf("stream"), "DELETE", "/tokens/" + reader.id(), "");
      assertThat(events.next()).contains("unauthorized");
      assertThat(events.hasNext()).isFalse();
    }
  }

  @Test
  void aServiceMovesBackAndForthWithoutFailingOneCommit() throws Exception {
    cluster.send(0, "PUT", "/services/busy", "{}");
    AtomicBoolean over = new AtomicBoolean();
    CompletableFuture<Long> commits =
        CompletableFuture.supplyAsync(
            () -> {
              try (ObjectService service = cluster.via(0, "busy")) {
                long count = 0;
                do {
                  assertThat(
                          service
                              .commit(ChangeSet.builder().root("n", Value.of(count)).build())
                              .seq())
                      .isEqualTo(++count);
                } while (!over.get());
                return count;
              }
            });
    for (int i = 0; i < 6; i++) {
      int target = 1 - cluster.ownerOf("busy");
      cluster.send(1, "POST", "/services/busy/move", "{'node': '" + cluster.id(target) + "'}");
      assertThat(cluster.ownerOf("busy")).isEqualTo(target);
    }
    over.set(true);
    assertThat(commits.get()).isPositive();
  }

  @Test
  void anIndexedSetSurvivesForwardingRestoreMigrationsAndARelay() throws Exception {
    Inventory inventory = new Inventory();
    URI far = createBeyondANode("stock");
    cluster.send(0, "POST", "/services/stock/import", inventory.graphFile());
    try (ObjectService forwarded = new HttpObjectService(far, cluster.token())) {
      inventory.add(forwarded, "forwarded");
    }
    assertThat(get(request(far + "/export?type=Asset&format=csv")).body())
        .endsWith(",Asset,forwarded\r\n");

    byte[] backup =
        http.send(request(far + "/backup").build(), HttpResponse.BodyHandlers.ofByteArray()).body();
    cluster.call(
        0,
        Request.of("POST", "/services/copy/restore?storage=xodus")
            .withBytes("application/octet-stream", backup),
        Messages.SERVICE);
    try (ObjectService copy = cluster.via(0, "copy")) {
      inventory.add(copy, "restored");
      for (String storage : List.of("h2", "database")) {
        cluster.send(
            0, "POST", "/services/copy/migrate", "{'storage': '" + storage + "', 'wait': true}");
        cluster.send(0, "POST", "/services/copy/gc", "{'wait': true}");
        inventory.add(copy, storage);
        assertThat(
                cluster
                    .call(0, Request.of("POST", "/services/copy/verify"), Messages.VERIFICATION)
                    .problems())
            .isEmpty();
      }

      cluster.send(
          0, "PUT", "/services/branch", "{'upstream': " + cluster.node(0).endpoint("copy") + "}");
      try (ObjectService relay = cluster.via(0, "branch")) {
        inventory.add(relay, "relayed");
      }
      inventory.audit(copy);
    }
    cluster.send(0, "POST", "/services/branch/leave", "");
    for (int node = 0; node < 2; node++) {
      try (ObjectService left = cluster.via(node, "branch")) {
        assertThatThrownBy(left::info).hasMessageContainingAll("has left", "/services/copy");
      }
    }
    List.of("copy", "stock").forEach(name -> cluster.send(0, "DELETE", "/services/" + name, ""));
  }

  @Test
  void aDrainedNodeGivesUpItsServicesUntilItIsResumed() throws Exception {
    IntStream.range(0, 4).forEach(i -> cluster.send(0, "PUT", "/services/s" + i, "{}"));
    String id = cluster.id(0);
    cluster.send(1, "POST", "/nodes/" + id + "/drain", "");
    TestCluster.eventually(
        () ->
            nodes().stream()
                .filter(node -> node.id().equals(id) && node.services().isEmpty())
                .findAny()
                .orElse(null));
    assertThatThrownBy(() -> cluster.send(0, "POST", "/nodes/" + cluster.id(1) + "/drain", ""))
        .hasMessageContaining("no other node");

    cluster.send(0, "POST", "/nodes/" + id + "/resume", "");
    TestCluster.eventually(
        () ->
            nodes().stream()
                .filter(node -> node.id().equals(id) && !node.services().isEmpty())
                .findAny()
                .orElse(null));
  }

  @Test
  @Order(Integer.MAX_VALUE)
  void aCleanStopHandsOverAtOnceAllButWhatIsInTheNodesDirectory() throws Exception {
    cluster.send(1, "PUT", "/services/local", "{'storage': 'xodus'}");
    cluster.send(0, "PUT", "/services/shared", "{}");
    cluster.send(0, "POST", "/services/shared/move", "{'node': '" + cluster.id(1) + "'}");
    cluster.send(0, "POST", "/services/shared/commit", "{'roots': {'a': 1}}");
    assertThat(cluster.send(0, "GET", "/services/local/roots", "")).isEqualTo(200);

    assertThat(cluster.node(1).process().terminate().exitCode()).isZero();

    assertThat(nodes()).as("without a wait for the lease").hasSize(1);
    assertThat(cluster.via(0, "shared").info().seq()).isEqualTo(1);
    assertThatThrownBy(() -> cluster.via(0, "local").info())
        .hasMessageContaining("start that node");
    assertThat(cluster.send(0, "DELETE", "/services/local", "")).isEqualTo(204);
  }

  /** Returns its URL on the node that does not serve it, and keeps it from moving there. */
  private URI createBeyondANode(String service) throws IOException {
    cluster.send(0, "PUT", "/services/" + service, "{}");
    int near = cluster.ownerOf(service);
    cluster.send(
        0, "POST", "/services/" + service + "/move", "{'node': '" + cluster.id(1 - near) + "'}");
    return cluster.urls(service).get(near);
  }

  private static void awaitOnEachNode(int services) {
    TestCluster.eventually(
        () -> nodes().stream().allMatch(node -> node.services().size() == services) ? true : null);
  }

  private static List<NodeList.Entry> nodes() {
    return cluster.call(0, Request.of("GET", "/nodes"), Messages.NODE_LIST).nodes();
  }

  private static HttpRequest.Builder request(String url) {
    return HttpRequest.newBuilder(URI.create(url))
        .header("Authorization", "Bearer " + cluster.token());
  }

  private HttpResponse<String> get(HttpRequest.Builder request) throws Exception {
    return http.send(request.build(), HttpResponse.BodyHandlers.ofString());
  }
}
