package dev.holdfast.internal.war;

import static org.assertj.core.api.Assertions.assertThat;

import dev.holdfast.internal.war.fixture.Answer;
import dev.holdfast.internal.war.fixture.Api;
import dev.holdfast.internal.war.fixture.RestTest;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class CommitsIT extends RestTest {
  private static final String VISIT =
      "{'update': [{'id': '1', 'expect': {}, 'increment': {'visits': 1}}]}";

  @BeforeEach
  void fill() {
    commitCampus();
  }

  @Test
  void appliesEveryKindOfChange() {
    service
        .post(
            "/commit",
            """
        {'create': [{'id': 'new:shop', 'type': 'Room', 'fields': {}}],
         'update': [{'id': '1', 'version': 1, 'unset': ['name'], 'append': {'doors': [{'$ref': 'new:shop'}]}, 'increment': {'visits': 2}},
                    {'id': '3', 'expect': {'name': 'Store'}, 'set': {'name': 'Depot'}}],
         'read': [{'id': '2', 'version': 1}],
         'roots': {'campus': null, 'home': {'$ref': '1'}}}""")
        .expect("", "{'seq': 2, 'ids': {'new:shop': '4'}}");

    service.get("/roots").expect("/roots", "{'home': {'$ref': '1'}}");
    service
        .get("/objects/1")
        .expect("/objects/0/fields", "{'doors': [{'$ref': '2'}, {'$ref': '4'}], 'visits': 2}");
    service.get("/objects/3").expect("/objects/0/fields/name", "'Depot'");
  }

  @Test
  void appliesASeriesUpToItsFirstFailureAndRecallsEachCommitByItsKey() {
    String series =
        """
        {'commits': [
          {'key': 'a', 'changes': {'create': [{'id': 'new:shop', 'type': 'Room'}], 'update': [{'id': '1', 'version': 1, 'set': {'n': 1}}]}},
          {'key': 'b', 'changes': {'update': [{'id': '1', 'version': 1, 'set': {'shop': {'$ref': 'new:shop'}}}]}},
          {'key': 'c', 'changes': {'read': [{'id': '2', 'version': 9}]}}]}""";
    String results = "[{'seq': 2, 'ids': {'new:shop': '4'}}, {'seq': 3, 'ids': {}}]";

    service.post("/commits", series).expect("/results", results);
    service.post("/commits", series).expect("/results", results);
    service
        .with("Idempotency-Key", "b")
        .post("/commit", "{'update': [{'id': '1', 'version': 2, 'set': {'shop': {'$ref': '4'}}}]}")
        .expect("/seq", "3");
    service.post("/commits", "{'commits': []}").expectProblem(400, "invalid", "at least one");
    service.post("/commits", "{'commits': [{'changes': {}}]}").expectProblem(400, "invalid", "key");
  }

  @Test
  void tellsWhatACutHasUnlinked() {
    service.put("/gc/settings", "{'automatic': false}").expect(200);
    service
        .post("/commit", "{'update': [{'id': '1', 'version': 1, 'unset': ['doors']}]}")
        .expect(200);

    service.post("/unlinked", "{'ids': ['1', '2'], 'since': 1}").expect("/ids", "['2']");
    service
        .post("/commit", "{'uncutSince': 1}")
        .expectProblem(409, "conflict", "cut")
        .expect("/conflicts", "[]");
    service.post("/commit", "{'uncutSince': 2}").expect(200);
  }

  @Test
  void refusesAProgramBelowTheLeastModelVersion() {
    String replica = service.post("/replicas", "{}").text("/id");
    service.get("/model").expect("/leastVersion", "0");
    service.put("/model", "{'leastVersion': 2}").expect(200);
    api.get("/audit").expect("/entries/0/action", "'demand model'");

    service.get("/model").expect("/leastVersion", "2");
    expectRefused(
        () -> service.post("/commit", "{'model': 1, 'roots': {'a': 1}}"),
        403,
        "outdated",
        "update");
    service.post("/commit", "{'replica': '%s'}", replica).expectProblem(403, "outdated");
    service.post("/commit", "{'replica': '%s', 'model': 2}", replica).expect(200);
    service.post("/commit", VISIT).expect(200);
    service.post("/blobs?replica=" + replica, new byte[1]).expect(201);
    service.put("/model", "{'leastVersion': -1}").expectProblem(400, "invalid", "-1");
  }

  @Test
  void valuesComeBackAsTheyWereSent() {
    String value =
        "[12345678901234567890123,1.10,0.1,{'$bytes':'AAE='},{'$$ref':'mine'},'\u00e9',null]";
    service.post("/commit", "{'roots': {'value': %s}}", value).expect(200);

    assertThat(service.get("/roots").body()).contains(value.replace('\'', '"'));
  }

  @Test
  void staleVersionIsAConflictThatAppliesNoPart() {
    service.post("/commit", VISIT).expect(200);

    expectRefused(
            () ->
                service.post(
                    "/commit",
                    "{'update': [{'id': '2', 'version': 1, 'set': {'a': 1}}, {'id': '1', 'version': 1, 'set': {'a': 1}}]}"),
            409,
            "conflict")
        .expect("/conflicts", "[{'id': '1', 'version': 2}]");
  }

  @Test
  void unknownObjectIsGone() {
    expectRefused(
        () -> service.post("/commit", "{'roots': {'a': {'$ref': '99'}}}"),
        409,
        "object-gone",
        "99");
    expectRefused(
        () -> service.post("/commit", "{'update': [{'id': '99', 'expect': {}}]}"),
        409,
        "object-gone",
        "99");
  }

  @Test
  void undefinedLabelIsNamed() {
    expectRefused(
        () -> service.post("/commit", "{'roots': {'a': {'$ref': 'new:ghost'}}}"),
        400,
        "invalid",
        "new:ghost");
  }

  @ParameterizedTest
  @ValueSource(
      strings = {
        "{'roots': {'a': 1}",
        "{'roots': {'a': 1}} x",
        "[]",
        "null",
        "{'roots': {'a': 1}, 'craete': []}",
        "{'update': [{'id': '1', 'set': {'a': 1}}]}"
      })
  void malformedChangeSetChangesNothing(String body) {
    expectRefused(() -> service.post("/commit", body), 400, "invalid");
  }

  @Test
  void repeatWithTheSameKeyAppliesOnce() {
    Api keyed = service.with("Idempotency-Key", "visit-1");

    assertThat(keyed.post("/commit", VISIT).expect(200).body())
        .isEqualTo(keyed.post("/commit", VISIT).body());

    service.get("/objects/1").expect("/objects/0/fields/visits", "1");
    expectRefused(() -> keyed.post("/commit", "{'roots': {'a': 1}}"), 400, "invalid", "visit-1");
  }

  @Test
  void transactionReadsOneSnapshot() {
    String id = service.post("/transactions", "{}").expect(201).expect("/seq", "1").text("/id");
    service
        .post("/commit", "{'update': [{'id': '3', 'expect': {}, 'set': {'name': 'Shop'}}]}")
        .expect(200);

    service
        .post("/fetch", "{'ids': ['3'], 'transaction': '%s'}", id)
        .expect("/seq", "1")
        .expect("/objects/0/fields/name", "'Store'");
    expectRefused(
        () ->
            service.post(
                "/transactions/" + id + "/commit",
                "{'read': [{'id': '3', 'version': 1}], 'roots': {'a': 1}}"),
        409,
        "conflict");
  }

  @Test
  void stagedObjectsAppearAtTheCommit() {
    Answer begun = service.post("/transactions", "").expect(201);
    Api transaction = service.at("/transactions/" + begun.text("/id"));
    assertThat(begun.header("Location")).isEqualTo(transaction.url());

    String first =
        transaction
            .post(
                "/stage",
                "{'create': [{'id': 'new:a', 'type': 'T', 'fields': {'next': {'$ref': 'new:b'}}}]}")
            .text("/ids/new:a");
    service.get("/objects/" + first).expectProblem(404, "not-found");
    expectRefused(() -> transaction.post("/commit", "{}"), 400, "invalid", "new:b");

    Api keyed = transaction.with("Idempotency-Key", "last");
    String last =
        "{'create': [{'id': 'new:b', 'type': 'T', 'fields': {}}], 'roots': {'list': {'$ref': 'new:a'}}}";
    String second = keyed.post("/commit", last).expect(200).text("/ids/new:b");
    keyed.post("/commit", last).expect(200).expect("/seq", "2");
    assertThat(service.get("/roots/list?depth=all").each("/objects", "/id"))
        .containsExactly(first, second);
  }

  @Test
  void rollbackEndsTheTransactionWithoutATrace() {
    Api transaction =
        service.at("/transactions/" + service.post("/transactions", "{}").text("/id"));
    transaction
        .post(
            "/stage",
            "{'create': [{'id': 'new:a', 'type': 'T', 'fields': {}}], 'roots': {'a': {'$ref': 'new:a'}}}")
        .expect(200);

    transaction.delete("").expect(204);

    expectRefused(() -> transaction.post("/commit", "{}"), 410, "expired");
    service.get("").expect("/objects", "3");
  }
}
