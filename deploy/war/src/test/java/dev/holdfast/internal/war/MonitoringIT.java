package dev.holdfast.internal.war;

import static org.assertj.core.api.Assertions.assertThat;

import dev.holdfast.internal.war.fixture.RestTest;
import org.junit.jupiter.api.Test;

class MonitoringIT extends RestTest {
  @Test
  void metricsCountWhatHappenedAndLeaveWithTheirService() {
    commitCampus();
    service.get("/roots/campus?depth=all").expect(200);
    service.post("/commit", "{'update': [{'id': '1', 'version': 9}]}").expect(409);
    service
        .post("/commit", "{'update': [{'id': '2', 'version': 1, 'unset': ['annex']}]}")
        .expect(200);
    service.post("/gc", "{'wait': true}").expect("/reclaimed", "1");
    service.post("/replicas", "{}").expect(201);

    String label = "{service=\"" + name + "\"}";
    assertThat(api.get("/metrics").expect(200).body().replace(label, "").lines())
        .contains(
            "holdfast_commits_seconds_count 2",
            "holdfast_conflicts_total 1.0",
            "holdfast_fetches_seconds_count 1",
            "holdfast_fetched_objects_total 3.0",
            "holdfast_collector_reclaimed_objects_total 1.0",
            "holdfast_objects 2.0",
            "holdfast_replicas 1.0")
        .anyMatch(
            line ->
                line.startsWith(
                    "holdfast_requests_seconds_bucket{method=\"POST\",route=\"/services/{name}/commit\",status=\"409\""));

    service.delete("").expect(204);
    assertThat(api.get("/metrics").body()).doesNotContain(name);
  }

  @Test
  void countsByTypeAndKeepsAHistory() {
    commitCampus();
    service.post("/commit", "{'create': [{'id': 'new:d', 'type': 'Door'}]}").expect(200);

    service
        .get("/types")
        .expect("/types/0/type", "'Room'")
        .expect("/types/0/objects", "3")
        .expect("/types/1/firstId", "'4'");
    assertThat(service.get("/history").each("/samples", "/bytes")).isNotEmpty();
  }

  @Test
  void anUnloadedServiceRefusesItsClientsAndKeepsItsData() {
    commitCampus();
    service.post("/unload", "{}").expect("/state", "'unloaded'");
    service.post("/unload", "{}").expect(200);
    service.get("/roots").expectProblem(503, "unavailable", "is unloaded");

    service.post("/load", "{}").expect("/state", "'open'").expect("/objects", "3");
    api.get("/audit")
        .expect("/entries/0/action", "'load service'")
        .expect("/entries/0/status", "200");
  }

  @Test
  void healthTellsAliveFromReady() {
    api.with("Authorization", null).get("/health?check=alive").expect(200);
    api.get("/health?check=well").expectProblem(400, "invalid", "\"alive\"");
  }
}
