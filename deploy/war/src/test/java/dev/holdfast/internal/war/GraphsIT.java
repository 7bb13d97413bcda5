package dev.holdfast.internal.war;

import static org.assertj.core.api.Assertions.assertThat;

import dev.holdfast.internal.war.fixture.Answer;
import dev.holdfast.internal.war.fixture.Api;
import dev.holdfast.internal.war.fixture.RestTest;
import java.util.List;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

class GraphsIT extends RestTest {
  @BeforeEach
  void fill() {
    commitCampus();
  }

  @Test
  void listsRoots() {
    service.get("/roots").expect("/seq", "1").expect("/roots", "{'campus': {'$ref': '1'}}");
  }

  @Test
  void sendsOneObjectWithItsFrontier() {
    service
        .get("/objects/1")
        .expect(
            "/objects",
            "[{'id': '1', 'type': 'Room', 'version': 1, 'fields': {'name': 'Lobby', 'doors': [{'$ref': '2'}]}}]")
        .expect("/frontier", "[{'id': '2', 'type': 'Room'}]");
  }

  @Test
  void depthAndLimitBoundTheGraph() {
    for (String start : List.of("/objects/1", "/roots/campus")) {
      assertThat(ids(service.get(start))).containsExactly("1");
      assertThat(ids(service.get(start + "?depth=1"))).containsExactly("1", "2");
      assertThat(ids(service.get(start + "?depth=all"))).containsExactly("1", "2", "3");
      assertThat(ids(service.get(start + "?depth=all&limit=2"))).containsExactly("1", "2");
    }
  }

  @Test
  void fetchFollowsNamedFields() {
    assertThat(ids(service.post("/fetch", "{'ids': ['3', '1']}"))).containsExactly("3", "1");
    assertThat(ids(service.post("/fetch", "{'ids': ['1'], 'depth': 'all', 'follow': ['doors']}")))
        .containsExactly("1", "2");
  }

  @Test
  void rootThatIsNoReferenceGivesTheObjectsInsideIt() {
    service
        .post("/commit", "{'roots': {'pair': [{'$ref': '3'}, {'$ref': '2'}], 'count': 7}}")
        .expect(200);

    assertThat(ids(service.get("/roots/pair"))).containsExactly("3", "2");
    assertThat(ids(service.get("/roots/count"))).isEmpty();
  }

  @ParameterizedTest
  @ValueSource(
      strings = {
        "a/b",
        "/a//b/",
        "campus/document",
        "a/../b",
        "two words",
        "a+b",
        "caf\u00e9 \u5eab \ud83c\udfe0",
        "$ref",
        "100%",
        "%2F",
        "a;b=c",
        "a?b#c",
        "{x}",
        "a\nb"
      })
  void anyTextNamesARoot(String root) {
    service.post("/import?root=" + Api.escape(root), "{'kept': true}").expect(200);

    assertThat(
            service.get("/roots").json().get("roots").has(root.startsWith("$") ? "$" + root : root))
        .isTrue();
    service
        .get("/roots/" + Api.escape(root))
        .expect(200)
        .expect("/objects/0/fields", "{'kept': true}");
    service
        .get("/roots/" + Api.escape(root) + "/document")
        .expect(200)
        .expect("", "{'kept': true}");
  }

  @Test
  void etagHoldsUntilAnyObjectOfTheGraphChanges() {
    String etag = service.get("/roots/campus?depth=all").header("ETag");
    Api cached = service.with("If-None-Match", etag);
    assertThat(etag).contains(service.get("").text("/epoch"));

    service.post("/commit", "{'roots': {'unrelated': 1}}").expect(200);
    Answer unchanged = cached.get("/roots/campus?depth=all").expect(304);
    assertThat(unchanged.header("ETag")).isEqualTo(etag);
    assertThat(unchanged.body()).isEmpty();
    cached.get("/roots/campus?depth=1").expect(200);
    cached.with("Accept", "application/cbor").get("/roots/campus?depth=all").expect(200);

    service
        .post("/commit", "{'update': [{'id': '3', 'expect': {}, 'set': {'name': 'Shop'}}]}")
        .expect(200);
    cached.get("/roots/campus?depth=all").expect(200);
  }

  @Test
  void etagChangesWhenARootMovesToAnObjectOfTheSameVersion() {
    Api cached =
        service.with("If-None-Match", "\"other\", " + service.get("/roots/campus").header("ETag"));
    cached.get("/roots/campus").expect(304);

    service.post("/commit", "{'roots': {'campus': {'$ref': '2'}}}").expect(200);

    cached.get("/roots/campus").expect(200);
  }

  @Test
  void namesWhatIsUnknown() {
    service.get("/objects/99").expectProblem(404, "not-found", "99");
    service.post("/fetch", "{'ids': ['1', '99']}").expectProblem(404, "not-found", "99");
    service.get("/roots/absent").expectProblem(404, "not-found", "\"absent\"");
    service.get("/roots/absent/document").expectProblem(404, "not-found", "\"absent\"");
    api.get("/services/absent/roots").expectProblem(404, "not-found", "\"absent\"");
  }

  @ParameterizedTest
  @CsvSource({
    "x,\"x\"",
    "-1,\"-1\"",
    "99999999999999999999,9999",
    "1?depth=deep,depth",
    "1?depth=-1,depth",
    "1?depth=,depth",
    "1?limit=0,limit",
    "1?limit=100001,100000",
    "1?limit=many,limit",
    "1?limit=99999999999,limit",
    "1?dept=all,\"dept\"",
    "1?depth=1&depth=2,depth"
  })
  void refusesBadIdsAndParameters(String address, String named) {
    service.get("/objects/" + address).expectProblem(400, "invalid", named);
  }

  private static List<String> ids(Answer graph) {
    return graph.expect(200).each("/objects", "/id");
  }
}
