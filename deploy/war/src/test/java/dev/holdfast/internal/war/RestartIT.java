package dev.holdfast.internal.war;

import static org.assertj.core.api.Assertions.assertThat;

import dev.holdfast.internal.war.fixture.Answer;
import dev.holdfast.internal.war.fixture.Api;
import dev.holdfast.internal.war.fixture.Crowd;
import dev.holdfast.internal.war.fixture.RestTest;
import dev.holdfast.internal.war.fixture.Stalls;
import dev.holdfast.internal.war.fixture.Waiter;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.stream.Stream;
import javax.naming.InitialContext;
import org.glassfish.embeddable.CommandResult;
import org.glassfish.embeddable.CommandRunner;
import org.junit.jupiter.api.Test;

class RestartIT extends RestTest {
  @Test
  void redeployKeepsDataAndKeysAndServesAroundALostStore() throws Exception {
    commitCampus();
    Api keyed = service.with("Idempotency-Key", "once");
    keyed.post("/commit", "{'roots': {'a': 1}}").expect("/seq", "2");
    Api lost = api.at("/services/lost");
    lost.put("", "{}").expect(201);
    assertThat(storeThreads()).isNotEmpty();

    String replica =
        service.post("/replicas", "{'name': 'laptop', 'leaseSeconds': 3600}").text("/id");
    service.post("/gc", "{'wait': true}").expect(200);
    Crowd crowd = new Crowd(service, 2, 300);
    Stalls.importEnough(lost);
    Waiter stalled = Stalls.reader(lost, "/events?since=0");

    server.stop();
    try (crowd;
        stalled) {
      crowd.expectToldOfTheEnd();
      assertThat(storeThreads()).isEmpty();
      try (Stream<Path> stores = Files.list(server.data().resolve("services"))) {
        Path store =
            stores
                .filter(path -> path.getFileName().toString().startsWith("lost-"))
                .findAny()
                .orElseThrow();
        Files.move(store, server.data().resolve("aside"));
      }
    } finally {
      server.start();
    }

    api.get("/health").expect(200);
    service.get("").expect("/objects", "3");
    keyed.post("/commit", "{'roots': {'a': 1}}").expect("/seq", "2");
    assertThat(
            lost.get("/roots").expectProblem(503, "unavailable", "missing").header("Retry-After"))
        .isEqualTo("1");
    Answer list = api.get("/services").expect("/services/0/name", "'lost'");
    assertThat(list.text("/services/0/error")).contains("missing");
    lost.delete("").expect(204);
    service
        .get("/gc")
        .expect("/settings/automatic", "false")
        .expect("/collections/0/examined", "3");
    expectGarbageKeptUntilReported(replica);
  }

  private void expectGarbageKeptUntilReported(String replica) {
    service.post("/commit", "{'roots': {'campus': null}}").expect(200);
    service.get("/replicas").expect("/replicas/0/unreported", "true");
    service
        .post("/gc", "{'wait': true}")
        .expect("/reclaimed", "0")
        .expect("/deferred", "[{'kind': 'replica', 'name': 'laptop', 'id': '" + replica + "'}]");
    String holdings = "/replicas/" + replica + "/holdings";
    String stamp =
        service
            .put(holdings, "{'stamp': 0, 'ids': ['3']}")
            .expect("/reportAgain", "true")
            .text("/stamp");
    service.put(holdings, "{'stamp': " + stamp + ", 'ids': ['3']}").expect("/reportAgain", "false");
    service.post("/gc", "{'wait': true}").expect("/reclaimed", "2");
  }

  @Test
  void secondDeploymentOnTheSameDataFailsWithOneLineAndHarmsNothing() throws Exception {
    CommandRunner admin = InitialContext.doLookup(CommandRunner.class.getName());

    CommandResult result =
        admin.run(
            "deploy", "--name=second", "--contextroot=/second", System.getProperty("test.war"));

    assertThat(result.getExitStatus()).isEqualTo(CommandResult.ExitStatus.FAILURE);
    assertThat(result.getOutput()).contains("another Holdfast server is using " + server.data());
    commitCampus();
  }

  private static List<String> storeThreads() {
    return Thread.getAllStackTraces().keySet().stream()
        .map(Thread::getName)
        .filter(name -> name.matches("(?i).*(holdfast|exodus|xodus).*"))
        .toList();
  }
}
