package dev.holdfast.internal.war;

import static org.assertj.core.api.Assertions.assertThat;

import dev.holdfast.internal.war.fixture.Answer;
import dev.holdfast.internal.war.fixture.Api;
import dev.holdfast.internal.war.fixture.RestTest;
import java.util.concurrent.CompletableFuture;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;

class MaintenanceIT extends RestTest {
  @BeforeEach
  void cutTwoRoomsLoose() {
    commitCampus();
    service
        .post("/commit", "{'update': [{'id': '1', 'version': 1, 'unset': ['doors']}]}")
        .expect(200);
  }

  @Test
  void collectionWithWaitReportsWhatItReclaimed() {
    service
        .post("/gc", "{'wait': true}")
        .expect(200)
        .expect("/reclaimed", "2")
        .expect("/deferred", "[]");

    service.get("/objects/2").expectProblem(404, "not-found");
    service.get("/gc").expect("/phase", "'idle'").expect("/collections/0/reclaimed", "2");
    service
        .post("/verify", "")
        .expect(200)
        .expect("", "{'ok': true, 'objects': 1, 'problems': []}");
  }

  @Test
  @Timeout(60)
  void collectionWithoutWaitIsAcceptedAndRuns() {
    Answer accepted = service.post("/gc", "").expect(202);
    assertThat(accepted.header("Location")).isEqualTo(service.url() + "/gc");

    while (service.get("/gc").json().get("collections").isEmpty()) {
      Thread.yield();
    }
    service.get("").expect("/objects", "1");
  }

  @Test
  void badRequestCollectsNothing() {
    expectRefused(() -> service.post("/gc", "{'wait': 'soon'}"), 400, "invalid", "wait");
    expectRefused(() -> service.post("/gc", "{'wiat': true}"), 400, "invalid", "wiat");
    expectRefused(() -> service.post("/gc", "{'partition': -1}"), 400, "invalid", "partition");
    expectRefused(() -> service.post("/gc", "{'partition': 1}"), 400, "invalid", "no partition 1");
    expectRefused(() -> service.post("/verify", "{'repair': true}"), 400, "invalid");
    service.get("/gc").expect("/collections", "[]");
  }

  @Test
  void dryRunOfAPartitionOnlyCounts() {
    service
        .post("/gc", "{'wait': true, 'partition': 0, 'dryRun': true}")
        .expect("/partition", "0")
        .expect("/dryRun", "true")
        .expect("/outcome", "'completed'")
        .expect("/garbage", "2")
        .expect("/reclaimed", "0");
    service
        .get("/gc")
        .expect("/partitions", "[{'index': 0, 'objects': 3, 'cuts': 1, 'irl': 0}]")
        .expect("/irl", "0")
        .expect("/settings/automatic", "false")
        .expect("/collections/0/dryRun", "true");
    service.post("/gc", "{'wait': true, 'partition': 0}").expect("/reclaimed", "2");
  }

  @Test
  void settingsThatAreLeftOutKeepTheirValue() {
    String all =
        "{'automatic': false, 'paused': false, 'busyPercent': 5, 'idlePercent': 100, 'delaySeconds': 7, 'fullIntervalSeconds': 60}";
    service.put("/gc/settings", "{'busyPercent': 5}").expect(200);
    service.put("/gc/settings", "{'delaySeconds': 7}").expect("", all);
    service
        .put("/gc/settings", "{'paused': true, 'idlePercent': 0}")
        .expectProblem(400, "invalid", "idlePercent");
    service
        .put("/gc/settings", "{'delaySeconds': -1}")
        .expectProblem(400, "invalid", "delaySeconds");
    service.put("/gc/settings", "{'automatic': 1}").expectProblem(400, "invalid", "automatic");
    service.put("/gc/settings", "{'pause': true}").expectProblem(400, "invalid", "paused");
    service.post("/gc/pause", "{'for': 1}").expectProblem(400, "invalid");
    service.get("/gc/settings").expect("", all);
  }

  @Test
  void pausedCollectorRefusesUntilResumed() {
    service.post("/gc/pause", "").expect("/paused", "true");
    expectRefused(() -> service.post("/gc", "{'wait': true}"), 409, "conflict", "paused");
    service.post("/gc/resume", "").expect("/paused", "false");
    service.post("/gc", "{'wait': true}").expect("/reclaimed", "2");
  }

  @Test
  @Timeout(120)
  void cancelAnswersTheClientThatWaits() {
    service.post("/import?root=many", "[" + "{},".repeat(30_000) + "{}]").expect(200);
    service.put("/gc/settings", "{'busyPercent': 25, 'idlePercent': 25}").expect(200);
    // A cancel can miss a collection, so both repeat. Dry runs leave each round the same.
    Answer report;
    do {
      CompletableFuture<Answer> waiting =
          CompletableFuture.supplyAsync(
              () -> service.post("/gc", "{'wait': true, 'dryRun': true}"));
      while (!waiting.isDone()) {
        service.post("/gc/cancel", "").expect(200);
      }
      report = waiting.join().expect(200);
    } while (report.text("/outcome").equals("completed"));
    report.expect("/outcome", "'cancelled'").expect("/reclaimed", "0");
  }

  @Test
  @Timeout(60)
  void collectsByItselfUnlessToldNotTo() {
    Api fresh = api.at("/services/" + name + "-fresh");
    fresh.put("", "{}").expect(201);
    fresh.get("/gc/settings").expect("/automatic", "true");
    fresh.delete("").expect(204);
    service.put("/gc/settings", "{'automatic': true, 'delaySeconds': 0}").expect(200);
    while (!service.get("/gc").each("/collections", "/reclaimed").contains("2")) {
      Thread.yield();
    }
    service.get("/gc").expect("/collections/0/automatic", "true");
    service.get("").expect("/objects", "1");
  }

  @Test
  void retainersGiveAPathOrSayThatNobodyHoldsIt() {
    service.get("/objects/3/retainers").expect("", "{'alive': false, 'path': []}");
    service.post("/commit", "{'roots': {'lab': {'$ref': '2'}}}").expect(200);
    service
        .get("/objects/3/retainers")
        .expect(
            "", "{'alive': true, 'holder': {'kind': 'root', 'name': 'lab'}, 'path': ['2', '3']}");
    service.get("/objects/4/retainers").expectProblem(404, "not-found");
    service.get("/objects/x/retainers").expectProblem(400, "invalid", "not an object id");
  }
}
