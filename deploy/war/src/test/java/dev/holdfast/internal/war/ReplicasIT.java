package dev.holdfast.internal.war;

import static org.assertj.core.api.Assertions.assertThat;

import dev.holdfast.internal.war.fixture.Answer;
import dev.holdfast.internal.war.fixture.RestTest;
import java.time.Instant;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;

class ReplicasIT extends RestTest {
  private String replica;

  @BeforeEach
  void register() {
    commitCampus();
    replica =
        service
            .post("/replicas", "{'name': 'laptop', 'durable': true, 'leaseSeconds': 900}")
            .expect(201)
            .text("/id");
  }

  private Answer report(String json, Object... arguments) {
    return service.put("/replicas/" + replica + "/holdings", json.formatted(arguments));
  }

  private void expectReclaimed(int objects) {
    service.post("/gc", "{'wait': true}").expect("/reclaimed", Integer.toString(objects));
  }

  @Test
  void registersWithDefaultsAndIsListedUntilDeleted() {
    Answer created = service.post("/replicas", "").expect(201);
    String id = created.text("/id");
    assertThat(created.header("Location")).isEqualTo(service.url() + "/replicas/" + id);
    Answer list = service.get("/replicas").expect(200);
    assertThat(list.each("/replicas", "/id")).containsExactly(replica, id);
    assertThat(list.each("/replicas", "/name")).containsExactly("laptop", "unnamed");
    assertThat(list.each("/replicas", "/durable")).containsExactly("true", "false");
    assertThat(list.each("/replicas", "/leaseSeconds")).containsExactly("900", "60");
    service.delete("/replicas/" + replica).expect(204);
    service.delete("/replicas/" + replica).expect(204);
    assertThat(service.get("/replicas").each("/replicas", "/id")).containsExactly(id);
    report("{'stamp': 0, 'ids': []}").expectProblem(410, "expired");
  }

  @Test
  void aReportThatIsTooLargeStillRenewsTheLease() {
    Instant registered = Instant.parse(service.get("/replicas").text("/replicas/0/lastSeen"));

    report("{'stamp': %s, 'ids': []}", "1".repeat(2_000_000)).expectProblem(413, "too-large");

    assertThat(Instant.parse(service.get("/replicas").text("/replicas/0/lastSeen")))
        .isAfter(registered);
  }

  @Test
  void keepsWhatItFetchedUntilAReportWithThatStampReleasesIt() {
    String stamp =
        service.post("/fetch", "{'ids': ['2'], 'replica': '%s'}", replica).text("/stamp");
    service.get("/replicas").expect("/replicas/0/holdings", "2");
    service.post("/commit", "{'roots': {'campus': null}}").expect(200);
    report("{'stamp': 0, 'ids': []}").expect(200);
    expectReclaimed(1);
    report("{'stamp': %s, 'ids': ['1', '3']}", stamp)
        .expect("/gone", "['1']")
        .expect("/reportAgain", "false");
    expectReclaimed(1);
    service
        .get("/objects/3/retainers")
        .expect(
            "",
            "{'alive': true, 'holder': {'kind': 'replica', 'name': '"
                + service.get("/replicas").text("/replicas/0/name")
                + "', 'id': '"
                + replica
                + "'}, 'path': ['3']}");
    service.delete("/replicas/" + replica).expect(204);
    expectReclaimed(1);
  }

  @Test
  void holdsWhatItsCommitsAndStagesCreate() {
    String create = "{'create': [{'id': 'new:a', 'type': 'Note'}], 'replica': '%s'}";
    long first = Long.parseLong(service.post("/commit", create, replica).text("/stamp"));
    String transaction = "/transactions/" + service.post("/transactions", "").text("/id");
    service.post(transaction + "/stage", create, replica).expect(200);
    long second =
        Long.parseLong(
            service.post(transaction + "/commit", "{'replica': '%s'}", replica).text("/stamp"));
    expectReclaimed(0);
    report("{'stamp': %d, 'ids': []}", first).expect(200);
    expectReclaimed(1);
    report(
            "{'stamp': %d, 'ids': [], 'acknowledged': ['key'], 'epoch': '%s'}",
            second, service.get("").text("/epoch"))
        .expect(200);
    expectReclaimed(1);
  }

  @Test
  void takesAReportOfAMillionIds() {
    report("{'stamp': 0, 'ids': [%s'77']}", "'1','2',".repeat(500_000)).expect("/gone", "['77']");
    service.get("/replicas").expect("/replicas/0/holdings", "2");
  }

  @Test
  void takesAListOfStubsAndHoldsNoneThatTheServiceLacks() {
    String stamp = report("{'stamp': 0, 'ids': []}").text("/stamp");
    report("{'stamp': %s, 'ids': ['1'], 'stubs': {'stock': ['7']}}", stamp)
        .expect("/stubs", "{'held': 0, 'unnamed': 0}");
    report("{'stamp': %s, 'ids': [], 'stubs': ['7']}", stamp)
        .expectProblem(400, "invalid", "stubs");
    report("{'stamp': %s, 'ids': [], 'stubs': {'stock': [7]}}", stamp)
        .expectProblem(400, "invalid", "stock[0]");
    service.get("/replicas").expect("/replicas/0/holdings", "1");
  }

  @Test
  void badReportReleasesNothing() {
    String stamp =
        service.post("/fetch", "{'ids': ['3'], 'replica': '%s'}", replica).text("/stamp");
    report("{'stamp': %s}", stamp).expectProblem(400, "invalid", "ids");
    report("{'ids': []}").expectProblem(400, "invalid", "stamp");
    report("{'stamp': -1, 'ids': []}").expectProblem(400, "invalid", "stamp");
    report("{'stamp': %d, 'ids': []}", Long.parseLong(stamp) + 999_999_999)
        .expectProblem(400, "invalid", "never given");
    report("{'stamp': %s, 'ids': ['1', 2]}", stamp).expectProblem(400, "invalid", "ids[1]");
    report("{'stamp': %s, 'ids': ['1'", stamp).expectProblem(400, "invalid");
    report("{'stamp': %s, 'ids': [], 'epoch': 'other'}", stamp).expectProblem(410, "expired");
    service.get("/replicas").expect("/replicas/0/holdings", "1");
  }

  @Test
  void refusesBadRegistrationsAndUnknownReplicas() {
    service.post("/replicas", "{'leaseSeconds': 0}").expectProblem(400, "invalid", "leaseSeconds");
    service
        .post("/replicas", "{'leaseSeconds': %d}", Long.MAX_VALUE)
        .expectProblem(400, "invalid", "lease");
    service.post("/replicas", "{'durable': 'yes'}").expectProblem(400, "invalid", "durable");
    service.post("/replicas", "{'nmae': 'a'}").expectProblem(400, "invalid", "name");
    assertThat(service.get("/replicas").each("/replicas", "/id")).containsExactly(replica);
    service.delete("/replicas/nobody").expectProblem(404, "not-found");
    service.post("/fetch", "{'ids': ['1'], 'replica': 'nobody'}").expectProblem(404, "not-found");
    expectRefused(
        () -> service.post("/commit", "{'roots': {'a': 1}, 'replica': 'nobody'}"),
        404,
        "not-found");
  }

  @Test
  void listsOpenTransactions() {
    String id = service.post("/transactions", "{'leaseSeconds': 600}").text("/id");
    service
        .post("/transactions/" + id + "/stage", "{'create': [{'id': 'new:a', 'type': 'Note'}]}")
        .expect(200);
    service
        .get("/transactions")
        .expect("/transactions/0/id", "'" + id + "'")
        .expect("/transactions/0/seq", "1")
        .expect("/transactions/0/leaseSeconds", "600")
        .expect("/transactions/0/staged", "1");
    service.delete("/transactions/" + id).expect(204);
    service.get("/transactions").expect("", "{'transactions': []}");
  }
}
