package dev.holdfast.internal.cli;

import static org.assertj.core.api.Assertions.assertThat;

import java.nio.file.Path;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;

class QueryCommandTest extends CommandTest {
  private static final String PAGE =
      """
      {"seq": 1, "epoch": "e", "frontier": [], "matches": ["12", "9"], "next": "c1",
       "plan": {"index": "bySerial", "examined": 3}, "objects": [
        {"id": "9", "type": "Asset", "version": 1, "fields": {"serial": "A\\u001b", "site": {"$ref": "3"}}},
        {"id": "12", "type": "Asset", "version": 1, "fields": {"serial": "B", "tags": [1.10]}}]}""";

  private static final String NOTHING =
      """
      {"seq": 1, "epoch": "e", "frontier": [], "objects": [], "matches": [], "count": 0,
       "plan": {"index": null, "examined": 3}}""";

  @BeforeEach
  void aim() {
    variables.put("HOLDFAST_URL", server.url().toString());
    variables.put("HOLDFAST_TOKEN", "token");
    server.answer(
        "GET /services/shop/roots",
        200,
        "{\"seq\":1,\"roots\":{\"assets\":{\"$ref\":\"5\"},\"n\":1}}");
  }

  @Test
  void showsMatchesInOrderAndKeepsRemarksOutOfTheResult() {
    server.answer("POST /services/shop/query", 200, PAGE);

    Outcome outcome = run("query", "shop", "serial > :s", "--in", "assets", "--plan");

    assertThat(outcome.out().lines())
        .containsExactly(
            "$id  $type  serial   tags    site",
            "12   Asset  B        [1.10]",
            "9    Asset  A\\u001b          #3");
    assertThat(outcome.err()).contains("--after=c1", "The index \"bySerial\" examined 3 objects");
    assertThat(server.bodies.get(1)).startsWith("{\"in\":\"5\",\"query\":\"serial > :s\"");
  }

  @Test
  void parameterIsTextUnlessItIsMarkedAsJson() {
    server.answer("POST /services/shop/query", 200, NOTHING);

    Outcome outcome =
        run(
            "query", "shop", "q", "--count", "--param", "s=12", "--param", "1:=12", "--param",
            "t=a:=b");

    assertThat(server.bodies.get(0)).contains("\"params\":{\"s\":\"12\",\"1\":12,\"t\":\"a:=b\"}");
    assertThat(outcome.out()).isEqualTo("0\n");
    assertThat(outcome.err()).contains("write s:=12").hasLineCount(1);
  }

  @Test
  void namesARootThatCannotBeSearched() {
    assertOneLine(run("query", "shop", "--in", "asets"), 1, "no root \"asets\"");
    assertOneLine(run("query", "shop", "--under", "n"), 1, "is a value");
  }

  @Test
  void countsTheRowsOfAReportAndNotItsLineBreaks() {
    String csv = "$id,notes\r\n1,\"a\n\"\"b\"\"\"\r\n2,c\r\n";
    server.downloadCsv("POST /services/shop/report", csv);
    Path file = directory.resolve("assets.csv");

    assertThat(run("export", "shop", file.toString(), "--type", "Asset").out())
        .startsWith("Exported 2 objects");
    assertThat(file).content().isEqualTo(csv);
    assertThat(server.bodies.get(0)).contains("\"type\":\"Asset\"", "\"format\":\"csv\"");
  }

  @Test
  void reportWithoutRowsIsWholeButOneThatEndsInAnErrorIsNot() {
    server.download("POST /services/shop/report", "");
    server.download("POST /services/shop/report", "{}\n\n{\"error\": \"closing\"");
    String file = directory.resolve("assets.jsonl").toString();

    assertThat(run("query", "shop", "--output", file).out()).startsWith("Exported 0 objects");
    assertOneLine(run("query", "shop", "--output", file), 1, "broke off");
  }

  @Test
  void linesOfMembersAreNoObjects() {
    server.download(
        "GET /services/shop/export",
        "{\"roots\":{}}\n{\"id\":\"1\"}\n{\"set\":\"1\"}\n{\"id\":\"2\"}\n");

    assertThat(run("export", "shop", directory.resolve("all").toString()).out())
        .startsWith("Exported 2 objects");
  }
}
