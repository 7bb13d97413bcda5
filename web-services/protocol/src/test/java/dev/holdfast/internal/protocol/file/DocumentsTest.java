package dev.holdfast.internal.protocol.file;

import static dev.holdfast.internal.protocol.Refusal.assertRefused;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import dev.holdfast.internal.protocol.Samples;
import dev.holdfast.internal.protocol.message.graph.ImportResult;
import dev.holdfast.internal.protocol.wire.ComponentCodecs;
import dev.holdfast.internal.protocol.wire.Encoding;
import dev.holdfast.internal.store.commit.ChangeSet;
import dev.holdfast.internal.store.error.ErrorCode;
import dev.holdfast.internal.store.fetch.FetchRequest;
import dev.holdfast.store.Value;
import java.io.IOException;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class DocumentsTest {
  private final TestStore target = new TestStore();

  @AfterEach
  void close() {
    target.close();
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      quoteCharacter = '`',
      textBlock =
          """
      {}                                                     | 1
      {"b":{"c":[{},[{"d":null}],[]]},"a":true}              | 4
      {"$ref":"1","$$x":{"$bytes":"*"},"":0,"\\uD800":"\\uDC00"} | 2
      {"value":[1.10,1E+3,12345678901234567890123]}          | 1
      [{"a":1},{"a":1}]                                      | 3
      []                                                     | 1
      "text"                                                 | 1
      null                                                   | 1
      0.10                                                   | 1
      """)
  void documentComesBackEqual(String json, long objects) throws IOException {
    assertThat(target.importDocument(json)).isEqualTo(new ImportResult(1, objects, null));
    assertThat(target.exportDocument("doc")).isEqualTo(json);
  }

  @Test
  void seededDocumentsComeBackEqual() throws IOException {
    for (int seed = 0; seed < 200; seed++) {
      Value value = new Samples(seed * 7919L, Encoding.JSON).value();
      String json = new String(Encoding.JSON.toBytes(ComponentCodecs.VALUE, value), UTF_8);
      target.importDocument(json);
      assertThat(target.exportDocument("doc")).as("seed %d", seed).isEqualTo(json);
    }
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      quoteCharacter = '`',
      textBlock =
          """
      ``                       | the input is empty
      {"a":[{"b":1,"b":2}]}    | line 1, column 14, at a[0].b: the key "b" is repeated
      {"a":[1,                 | it seems to be cut
      {} {}                    | more content follows
      """)
  void refusesABadDocument(String json, String message) {
    assertRefused(ErrorCode.INVALID, message, () -> target.importDocument(json));
    target.assertUntouched();
  }

  @Test
  void objectsNestFarDeeperThanTheStack() throws IOException {
    String deepest = "{\"a\":".repeat(Documents.NESTING) + "1" + "}".repeat(Documents.NESTING);
    assertRefused(
        ErrorCode.TOO_LARGE, "100000 levels", () -> target.importDocument("[" + deepest + "]"));
    assertThat(target.importDocument(deepest).objects()).isEqualTo(Documents.NESTING);
    assertThat(target.stagedObjects).allMatch(count -> count <= 4_096).hasSizeGreaterThan(20);
    assertThat(target.exportDocument("doc")).isEqualTo(deepest);

    Value top = target.store.fetch(FetchRequest.of(0)).objects().get(0).fields().get("doc");
    target.store.commit(ChangeSet.builder().root("deeper", Value.array(top)).build());
    assertThat(target.exportDocument("deeper")).contains("{\"a\":{\"$ref\":\"1\"}}");
  }

  @Test
  void followsReferencesInsideTagsAlsoAfterAnExport() throws IOException {
    String document = "{\"all\":{\"$set\":[{\"n\":{\"$map\":[[1,2]]}}]},\"after\":1}";
    target.importGraph(
        """
        {"id":"a","type":"T","fields":{"all":{"$set":[{"$ref":"b"}]},"after":1}}
        {"id":"b","type":"T","fields":{"n":{"$map":[[1,2]]}}}
        {"roots":{"top":{"$ref":"a"}}}""");
    assertThat(target.exportDocument("top")).isEqualTo(document);
    try (TestStore copy = new TestStore()) {
      copy.importGraph(target.exportGraph());
      assertThat(copy.exportDocument("top")).isEqualTo(document);
    }
  }

  @Test
  void writesASharedObjectOnce() throws IOException {
    target.importGraph(
        """
        {"id":"a","type":"T","fields":{"left":{"$ref":"b"},"right":{"$ref":"b"}}}
        {"id":"b","type":"T","fields":{"up":{"$ref":"a"},"data":{"$bytes":"AQ=="}}}
        {"roots":{"top":{"$ref":"a"},"plain":7}}""");
    assertThat(target.exportDocument("top"))
        .isEqualTo(
            """
        {"left":{"up":{"$ref":"1"},"data":{"$bytes":"AQ=="}},"right":{"$ref":"2"}}""");
    assertThat(target.exportDocument("plain")).isEqualTo("7");
    assertRefused(ErrorCode.NOT_FOUND, "no root \"other\"", () -> target.exportDocument("other"));
  }
}
