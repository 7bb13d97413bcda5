package dev.holdfast.internal.cli;

import static org.assertj.core.api.Assertions.assertThat;

import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;

class HistoryCommandsTest extends CommandTest {
  private static final String COMMIT =
      "'seq': 7, 'time': '2030-01-31T12:00:00.000000Z', 'author': 'ada', 'note': 'a\\nb'";

  @BeforeEach
  void pointAtTheServer() {
    variables.put("HOLDFAST_URL", server.url().toString());
    variables.put("HOLDFAST_TOKEN", "secret");
  }

  private void answer(String method, String route, String json) {
    server.answer(method + " /services/shop" + route, 200, json.replace('\'', '"'));
  }

  @Test
  void aFullPageOfCommitsTellsHowToGoOn() {
    answer("GET", "/commits?limit=1", "{'commits': [{" + COMMIT + "}]}");

    Outcome outcome = run("log", "shop", "--limit", "1");

    assertThat(outcome.out().lines())
        .containsExactly(
            "SEQ  TIME                  AUTHOR  NOTE",
            "7    2030-01-31T12:00:00Z  ada     a\\u000ab");
    assertThat(outcome.err()).contains("--before=7");
  }

  @Test
  void anEmptyLogTellsHowToSwitchHistoryOn() {
    answer("GET", "/commits?limit=100", "{'commits': []}");
    answer("GET", "/commits/settings", "{'keepSeconds': 0, 'oldest': 7}");

    assertThat(run("log", "shop").err()).contains("holdfast history shop --keep 7d");
  }

  @Test
  void aCommitShowsOnlyTheFieldsThatChanged() {
    answer(
        "GET",
        "/commits/7?limit=100",
        """
        {%s, 'next': '9', 'members': [{'set': '5', 'add': ['2', '3'], 'remove': []}], 'changes': [
          {'id': '2', 'type': 'Room', 'before': {'same': 1, 'n': 1, 'x': {'$ref': '4'}}, 'after': {'same': 1, 'n': '1'}},
          {'id': '3', 'type': 'Room', 'before': null, 'after': {'holdfast.erased': []}}]}"""
            .formatted(COMMIT));

    Outcome outcome = run("log", "shop", "7");

    assertThat(outcome.out().lines())
        .containsExactly(
            "Commit 7 at 2030-01-31T12:00:00Z by ada: a\\u000ab",
            "Changed Room #2",
            "  n: 1 -> \"1\"",
            "  x: #4 -> (none)",
            "Created Room #3",
            "  (erased)",
            "Added to the set #5: #2, #3");
    assertThat(outcome.err()).contains("--after=9");
  }

  @Test
  void tagsAreListedAndDeleted() {
    answer("GET", "/tags", "{'tags': [{'name': 'v1', 'seq': 7}]}");
    server.answer("DELETE /services/shop/tags/v1", 204, "");

    assertThat(run("tag", "shop").out().lines()).containsExactly("TAG  SEQ", "v1   7");
    assertThat(run("tag", "shop", "v1", "--delete").out()).startsWith("Deleted the tag v1.");
  }

  @Test
  void aRefusedQueryOnThePastStillEndsItsTransaction() {
    answer("POST", "/transactions", "{'id': 't', 'seq': 7, 'epoch': 'e'}");
    server.refuse("POST /services/shop/query", 400, "invalid", "a wrong query");
    server.refuse("DELETE /services/shop/transactions/t", 503, "unavailable", "stopping");

    assertOneLine(run("query", "shop", "=", "--as-of", "v1"), 1, "a wrong query");

    assertThat(server.bodies.get(0)).contains("\"asOf\":\"v1\"");
    assertThat(server.bodies.get(1)).contains("\"transaction\":\"t\"");
    assertThat(server.requests).last().isEqualTo("DELETE /services/shop/transactions/t");
  }
}
