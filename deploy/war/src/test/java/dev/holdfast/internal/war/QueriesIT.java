package dev.holdfast.internal.war;

import static org.assertj.core.api.Assertions.assertThat;

import dev.holdfast.internal.war.fixture.Answer;
import dev.holdfast.internal.war.fixture.Api;
import dev.holdfast.internal.war.fixture.RestTest;
import java.nio.charset.StandardCharsets;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;

class QueriesIT extends RestTest {
  private static final String ADD =
      "{'create': [{'id': 'new:it', 'type': 'Asset', 'fields': {'serial': '%s'}}], 'members': [{'set': '1', 'add': ['new:it']}]}";

  /** The set is object 1, and its members are 2 to 4. */
  @BeforeEach
  void commitAssets() {
    service
        .post(
            "/commit",
            """
        {'create': [
           {'id': 'new:set', 'type': 'holdfast.IndexedSet', 'fields': {'indexes': {'bySerial': {'fields': ['serial'], 'unique': true}}}},
           {'id': 'new:a', 'type': 'Asset', 'fields': {'serial': 'A-3', 'site': {'$ref': 'new:site'}}},
           {'id': 'new:b', 'type': 'Asset', 'fields': {'serial': 'A-1', 'notes': '=1+1'}},
           {'id': 'new:c', 'type': 'Asset', 'fields': {'serial': 'A-2'}},
           {'id': 'new:site', 'type': 'Site', 'fields': {'city': 'Zürich'}}],
         'members': [{'set': 'new:set', 'add': ['new:a', 'new:b', 'new:c']}],
         'roots': {'assets': {'$ref': 'new:set'}}}""")
        .expect(200);
  }

  @Test
  void findsByKeyWithItsGraph() {
    Answer found =
        service
            .post(
                "/query", "{'in': '1', 'query': 'serial = :s', 'params': {'s': 'A-3'}, 'depth': 1}")
            .expect(200)
            .expect("/matches", "['2']")
            .expect("/plan/index", "'bySerial'");

    assertThat(found.each("/objects", "/id")).containsExactly("2", "5");
    assertThat(found.json().has("next")).isFalse();
    assertThat(found.header("Content-Type")).startsWith("application/json");
    assertThat(api.get("/metrics").body())
        .containsPattern("holdfast_queries_seconds_count.*" + name + ".* 1\n");
  }

  @Test
  void pagesAndCounts() {
    String query =
        "{'in': '1', 'query': 'serial > ?1 order by serial', 'params': ['A'], 'limit': 2, 'count': true%s}";
    Answer first =
        service.post("/query", query, "").expect("/matches", "['3', '4']").expect("/count", "3");

    service
        .post("/query", query, ", 'after': '" + first.text("/next") + "'")
        .expect("/matches", "['2']");
  }

  @Test
  void scansAllThatTheRootsReachByDefault() {
    service
        .post("/query", "{'type': 'Site'}")
        .expect("/matches", "['5']")
        .expect("/plan/index", "null");
  }

  @Test
  void speaksCbor() {
    // Latin-1 has a character for each byte. This is {"in": "1"}.
    byte[] request = "\u00a1bina1".getBytes(StandardCharsets.ISO_8859_1);

    Answer answer =
        service
            .with("Accept", "application/cbor")
            .with("Content-Type", "application/cbor")
            .post("/query", request)
            .expect(200);

    assertThat(answer.header("Content-Type")).isEqualTo("application/cbor");
    assertThat(new String(answer.response().body(), StandardCharsets.ISO_8859_1))
        .contains("gmatches\u009fa2a3a4\u00ff");
  }

  @Test
  void listsTheMembersThatCameOrWent() {
    service.post("/members", "{'sets': ['1'], 'since': 1}").expect("/ranges", "[]");
    service.post("/commit", "{'members': [{'set': '1', 'remove': ['3']}]}").expect(200);

    service
        .post("/members", "{'sets': ['1'], 'since': 1}")
        .expect("/ranges/0/members", "['2', '4']");
  }

  @Test
  void refusesWrongQueries() {
    service
        .post("/query", "{'in': '1', 'query': 'serial ='}")
        .expectProblem(400, "invalid", "expected");
    service.post("/query", "{'in': '1', 'under': '1'}").expectProblem(400, "invalid", "either");
    service.post("/query", "{'in': '2'}").expectProblem(400, "invalid");
    service.post("/query", "{'in': '99'}").expectProblem(404, "not-found");
    service.post("/query", "{'params': 1}").expectProblem(400, "invalid", "an array for ?1");
    service.get("/objects/2/indexes").expectProblem(400, "invalid");
    service.post("/report", "{'query': '(', 'format': 'csv'}").expectProblem(400, "invalid");
    service.get("/export?type=Asset&format=xlsx").expectProblem(400, "invalid", "jsonl or csv");
  }

  @Test
  void duplicateNamesTheIndexAndTheHolder() {
    expectRefused(() -> service.post("/commit", ADD, "A-1"), 422, "duplicate")
        .expect("/index", "'bySerial'")
        .expect("/holder", "'3'");

    service
        .get("/objects/1/indexes")
        .expect("/members", "3")
        .expect("/indexes/bySerial/state", "'ready'");
  }

  @Test
  void commitConflictsIfItsQueryWouldNowAnswerDifferently() {
    String transaction = service.post("/transactions", "{}").text("/id");
    String query = "{'in': '1', 'query': 'serial > ?1', 'params': ['B'], 'transaction': '%s'}";
    service.post("/query", query, transaction).expect("/matches", "[]");
    service.post("/commit", ADD, "C-1").expect(200);

    service.post("/query", query, transaction).expect("/matches", "[]");
    service
        .post("/transactions/" + transaction + "/commit", ADD, "C-2")
        .expectProblem(409, "conflict");
  }

  @Test
  void readerQueriesButNotInTheTransactionOfAnother() {
    String transaction = service.post("/transactions", "{}").text("/id");
    String token = api.post("/tokens", "{'role': 'reader', 'service': '%s'}", name).text("/token");
    Api reader = service.with("Authorization", "Bearer " + token);

    reader.post("/query", "{'in': '1'}").expect("/matches", "['2', '3', '4']");
    reader.post("/query", "{'transaction': '%s'}", transaction).expectProblem(403, "forbidden");
    reader
        .post("/members", "{'sets': ['1'], 'transaction': '%s'}", transaction)
        .expectProblem(403, "forbidden");
  }

  @Test
  void reportsMatchesAndTypes() {
    Answer csv =
        service
            .post("/report", "{'in': '1', 'query': 'order by serial', 'format': 'csv'}")
            .expect(200);

    assertThat(csv.header("Content-Type")).startsWith("text/csv");
    assertThat(csv.body().lines())
        .containsExactly(
            "\ufeff$id,$type,serial,notes,site",
            "3,Asset,A-1,'=1+1,",
            "4,Asset,A-2,,",
            "2,Asset,A-3,,5");
    service
        .get("/export?type=Site")
        .expect(200)
        .expect("", "{'$id': '5', '$type': 'Site', 'city': 'Zürich'}");
  }

  @Test
  void importMakesSets() {
    byte[] file = service.get("/export").response().body();

    service
        .post("/import?index=Asset.serial&index=Site.city", file)
        .expect(200)
        .expect("/sets", "{'Asset': 3, 'Site': 1}");
  }
}
