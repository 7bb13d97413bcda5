package dev.holdfast.internal.war;

import static org.assertj.core.api.Assertions.assertThat;

import dev.holdfast.internal.war.fixture.Answer;
import dev.holdfast.internal.war.fixture.Api;
import dev.holdfast.internal.war.fixture.RestTest;
import java.net.http.HttpRequest.BodyPublishers;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;

class HistoryIT extends RestTest {
  @BeforeEach
  void keepADay() {
    service.get("/commits/settings").expect("", "{'keepSeconds': 0, 'oldest': 0}");
    service
        .put("/commits/settings", "{'keepSeconds': 86400}")
        .expect(200)
        .expect("", "{'keepSeconds': 86400, 'oldest': 0}");
  }

  @Test
  void everyWayToCommitRecordsTheTokenAndTheNote() {
    Api ada = as("ada", "writer");
    ada.post("/commit", "{'roots': {'a': 1}, 'note': '<b>\\n', 'madeAt': '2020-01-01T00:00:00Z'}")
        .expect(200);
    ada.post(
            "/commits",
            "{'commits': [{'key': 'k', 'changes': {'roots': {'a': 2}, 'note': 'series'}}]}")
        .expect(200);
    String transaction = "/transactions/" + ada.post("/transactions", "{}").text("/id");
    ada.post(transaction + "/stage", "{'roots': {'a': 3}, 'note': 'staged'}").expect(200);
    ada.post(transaction + "/commit", "{}").expect(200);
    ada.post("/import?root=b&note=document", "{'x': 1}").expect(200);
    ada.post("/import?note=graph%20file", "{'roots': {'c': 1}}").expect(200);
    ada.post("/blobs?root=d&note=blob", new byte[3]).expect(201);
    ada.post("/commit", "{'roots': {'e': 1}, 'onBehalfOf': 'bob'}").expect(200);
    ada.post("/commits/7/undo", "{'note': 'undone', 'onBehalfOf': 'eve'}").expect(200);
    expectRefused(
        () -> ada.post("/commit", "{'roots': {'a': 9}, 'author': 'bob'}"), 400, "invalid");

    Answer log = service.get("/commits?after=0").expect(200);
    assertThat(log.each("/commits", "/author"))
        .containsExactly("ada", "ada", "ada", "ada", "ada", "ada", "bob via ada", "eve via ada");
    assertThat(log.each("/commits", "/note"))
        .containsExactly(
            "<b>\n", "series", "staged", "document", "graph file", "blob", "null", "undone");
    assertThat(log.each("/commits", "/time")).isSorted().doesNotHaveDuplicates();
    log.expect("/commits/0/madeAt", "'2020-01-01T00:00:00Z'");
    assertThat(service.get("/commits?before=6&limit=2").each("/commits", "/seq"))
        .containsExactly("5", "4");
  }

  @Test
  void aCommitsChangesAndAnObjectsVersionsComeInPages() {
    commitCampus();
    rename("Studio");
    service
        .post(
            "/commit",
            "{'create': [{'id': 'new:s', 'type': 'holdfast.IndexedSet'}], 'members': [{'set': 'new:s', 'add': ['2']}], 'roots': {'s': {'$ref': 'new:s'}}}")
        .expect(200);

    Answer first = service.get("/commits/1?limit=3").expect("/changes/1/before", "null");
    Answer rest = service.get("/commits/1?after=" + first.text("/next"));
    assertThat(first.each("/changes", "/id")).containsExactly("0", "1", "2");
    assertThat(rest.each("/changes", "/id")).containsExactly("3");
    assertThat(rest.json().has("next")).isFalse();
    service
        .get("/commits/2")
        .expect(
            "/changes",
            "[{'id': '3', 'type': 'Room', 'before': {'name': 'Store'}, 'after': {'name': 'Studio'}}]");
    service.get("/commits/3").expect("/members", "[{'set': '4', 'add': ['2'], 'remove': []}]");

    service
        .get("/objects/3/versions?limit=1")
        .expect("/versions/0/fields/name", "'Studio'")
        .expect("/next", "2");
    service
        .get("/objects/3/versions?before=2")
        .expect("/versions/0/fields/name", "'Store'")
        .expect("/versions/0/author", "'admin token'");
  }

  @Test
  void everyReadingRouteShowsThePastAsItShowedThePresent() {
    commitCampus();
    String blob = "/blobs/" + service.post("/blobs?root=film", new byte[600_000]).text("/id");
    List<String> routes =
        List.of(
            "/roots?",
            "/roots/campus?depth=all&",
            "/objects/3?",
            "/roots/campus/document?",
            "/export?",
            "/export?type=Room&format=csv&",
            blob + "?");
    List<String> posts =
        List.of(
            "/fetch {'ids': ['1'], 'depth': 'all'%s}",
            "/report {'type': 'Room'%s}",
            "/query {'under': '0', 'type': 'Room', 'query': 'order by name'%s}");
    List<String> then =
        routes.stream().map(route -> service.get(route).expect(200).body()).toList();
    List<String> posted = posts.stream().map(post -> postWith(post, "")).toList();
    String time = service.get("/commits/2").text("/time");
    service.put("/tags/before", "").expect(201).expect("", "{'name': 'before', 'seq': 2}");
    rename("Studio");
    service.post("/commit", "{'roots': {'campus': null, 'film': null}}").expect(200);
    collect();

    for (String state : List.of("2", "'2'", "'before'", "'" + time + "'")) {
      String id =
          service
              .post("/transactions", "{'asOf': %s}", state)
              .expect(201)
              .expect("/seq", "2")
              .text("/id");
      for (String choice : List.of("transaction=" + id, "asOf=" + state.replace("'", ""))) {
        assertThat(routes.stream().map(route -> service.get(route + choice).expect(200).body()))
            .isEqualTo(then);
      }
      assertThat(posts.stream().map(post -> postWith(post, ", 'transaction': '" + id + "'")))
          .isEqualTo(posted);
      expectRefused(
          () -> service.post("/transactions/" + id + "/commit", "{'roots': {'a': 1}}"),
          400,
          "invalid",
          "reads the past");
    }
    service.get("/roots?asOf=" + time.replace("Z", "+00:00")).expect("/seq", "2");
    assertThat(service.get("/export").body()).doesNotContain("Room");
  }

  @Test
  void noCacheTakesThePastForThePresent() {
    commitCampus();
    Api cached = service.with("If-None-Match", service.get("/objects/3").header("ETag"));
    cached.get("/objects/3").expect(304);
    rename("Studio");
    service.delete("/objects/3/versions").expect(204);

    Answer past =
        cached
            .get("/objects/3?asOf=1")
            .expect(200)
            .expect("/objects/0/fields", "{'holdfast.erased': []}");
    assertThat(past.header("ETag")).isNull();
    assertThat(past.header("Cache-Control")).isEqualTo("no-store");
  }

  @Test
  void anUndoBringsADroppedGraphBackOnceAndNamesWhatIsInItsWay() {
    commitCampus();
    String export = service.get("/export").body();
    service.post("/commit", "{'roots': {'campus': null}}").expect(200);
    collect();
    service
        .get("/objects/3/retainers")
        .expect("/holder", "{'kind': 'snapshot', 'name': 'history'}");

    Api keyed = service.with("Idempotency-Key", "once");
    keyed.post("/commits/2/undo", "{}").expect(200).expect("/seq", "3");
    keyed.post("/commits/2/undo", "").expect(200).expect("/seq", "3");
    assertThat(service.get("/export").body()).isEqualTo(export);

    rename("Studio");
    rename("Attic");
    expectRefused(() -> service.post("/commits/4/undo", "{}"), 409, "conflict")
        .expect("/conflicts/0/id", "'3'");
  }

  @Test
  void erasureWarnsIfThePresentValuesStayAndIsAudited() {
    commitCampus();
    String blob = service.post("/blobs?root=film", new byte[9]).text("/id");
    rename("Studio");
    assertThat(service.delete("/objects/3/versions").expect(204).header("Holdfast-Warning"))
        .contains("present values");
    assertThat(service.get("/objects/3/versions").body())
        .contains("Studio")
        .doesNotContain("Store");

    service.post("/commit", "{'roots': {'campus': null, 'film': null}}").expect(200);
    Api officer = as("officer", "admin");
    assertThat(officer.delete("/objects/3/versions").expect(204).header("Holdfast-Warning"))
        .isNull();
    service.get("/commits?limit=1").expect("/commits/0/author", "'officer'");
    api.get("/audit")
        .expect("/entries/0/action", "'erase past'")
        .expect("/entries/0/detail", "'object 3'");
    assertThat(service.get("/objects/3/versions").body() + service.get("/export?asOf=3").body())
        .doesNotContain("Studio");

    officer.delete("/objects/" + blob + "/versions").expect(204);
    service.get("/blobs/" + blob + "?asOf=2").expectProblem(410, "expired", "erased");
  }

  @Test
  void aTagKeepsItsStateWithoutAWindowUntilItIsDeleted() {
    commitCampus();
    rename("Studio");
    service.put("/tags/settings", "{}").expect(201).expect("/seq", "2");
    service.put("/tags/settings", "{'seq': 1}").expect(200).expect("/seq", "1");
    service.put("/commits/settings", "{'keepSeconds': 0}").expect("/oldest", "2");
    collect();

    service.get("/tags").expect("", "{'tags': [{'name': 'settings', 'seq': 1}]}");
    service.get("/objects/3?asOf=settings").expect("/objects/0/fields/name", "'Store'");
    service.get("/objects/3/versions").expect("/versions/1/time", "null");
    service.get("/commits").expect("", "{'commits': []}");
    service.get("/commits?after=0").expectProblem(410, "expired");
    service.delete("/tags/settings").expect(204);
    service.delete("/tags/settings").expectProblem(404, "not-found");
    service.post("/transactions", "{'asOf': 1}").expectProblem(410, "expired");
    service.get("/export?asOf=settings").expectProblem(410, "expired");
    service.send("HEAD", "/export?asOf=1", BodyPublishers.noBody()).expect(410);
  }

  @Test
  void aTransactionOnThePastAnswersOnlyToItsToken() {
    commitCampus();
    Api owner = as("owner", "reader");
    Api other = as("other", "reader");
    String id = owner.post("/transactions", "{'asOf': 1}").expect(201).text("/id");

    for (String route :
        List.of(
            "/roots",
            "/roots/campus",
            "/roots/campus/document",
            "/objects/1",
            "/blobs/1",
            "/export")) {
      other.get(route + "?transaction=" + id).expectProblem(403, "forbidden");
    }
    other.post("/report", "{'transaction': '%s'}", id).expectProblem(403, "forbidden");
    owner.get("/export?transaction=" + id).expect(200);
  }

  @Test
  void badInputIsRefusedWithItsCause() {
    commitCampus();
    Map.of(
            "/commits?limit=0", "from 1 to 1000",
            "/commits?limit=many", "whole number",
            "/commits?before=-1", "number of a commit",
            "/commits/9999999999999999999", "number of a commit",
            "/commits/1?after=x", "after",
            "/roots?asOf=2030-01-31", "names no state",
            "/roots?asOf=1&transaction=t", "either")
        .forEach((path, cause) -> service.get(path).expectProblem(400, "invalid", cause));
    for (String body :
        List.of("{'asOf': -1}", "{'asOf': 1.5}", "{'asOf': ''}", "{'asOf': 1, 'since': 1}")) {
      service.post("/transactions", body).expectProblem(400, "invalid");
    }
    for (String body :
        List.of("{}", "{'keepSeconds': -1}", "{'keepSeconds': 9223372036854775807}")) {
      service.put("/commits/settings", body).expectProblem(400, "invalid", "keepSeconds");
    }
    service.put("/tags/1st", "{}").expectProblem(400, "invalid", "letter");
    service.put("/tags/later", "{'seq': 2}").expectProblem(404, "not-found");
    service.get("/commits/2").expectProblem(404, "not-found");
    service.get("/objects/9/versions").expectProblem(404, "not-found");
    service.delete("/objects/9/versions").expectProblem(404, "not-found");
    expectRefused(
        () -> service.post("/commit", "{'note': '%s'}", "n".repeat(4_097)),
        413,
        "too-large",
        "note");
    service.get("/commits/settings").expect("/keepSeconds", "86400");
    assertThat(service.get("/history").expect(200).json().has("samples")).isTrue();
  }

  private String postWith(String routeAndBody, String member) {
    String[] parts = routeAndBody.split(" ", 2);
    return service.post(parts[0], parts[1], member).expect(200).body();
  }

  private void rename(String room) {
    service
        .post("/commit", "{'update': [{'id': '3', 'expect': {}, 'set': {'name': '%s'}}]}", room)
        .expect(200);
  }

  private void collect() {
    service.post("/gc", "{'wait': true}").expect(200).expect("/reclaimed", "0");
  }

  private Api as(String person, String role) {
    Answer token =
        api.post("/tokens", "{'name': '%s', 'role': '%s', 'service': '%s'}", person, role, name);
    return service.with("Authorization", "Bearer " + token.expect(201).text("/token"));
  }
}
