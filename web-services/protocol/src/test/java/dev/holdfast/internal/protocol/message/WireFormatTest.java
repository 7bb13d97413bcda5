package dev.holdfast.internal.protocol.message;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import dev.holdfast.internal.protocol.message.collector.GcRequest;
import dev.holdfast.internal.protocol.message.graph.ImportResult;
import dev.holdfast.internal.protocol.wire.ComponentCodecs;
import dev.holdfast.internal.protocol.wire.Encoding;
import dev.holdfast.internal.protocol.wire.HeapPool;
import dev.holdfast.internal.protocol.wire.MessageCodec;
import dev.holdfast.internal.store.Verification;
import dev.holdfast.internal.store.commit.ChangeSet;
import dev.holdfast.internal.store.commit.CommitConflictException;
import dev.holdfast.internal.store.commit.CommitResult;
import dev.holdfast.internal.store.commit.Condition;
import dev.holdfast.internal.store.commit.Transaction;
import dev.holdfast.internal.store.commit.Update;
import dev.holdfast.internal.store.fetch.FetchRequest;
import dev.holdfast.internal.store.fetch.Graph;
import dev.holdfast.internal.store.object.ObjectVersion;
import dev.holdfast.internal.store.object.StoredObject;
import dev.holdfast.store.Value;
import java.io.ByteArrayInputStream;
import java.io.IOException;
import java.io.InputStream;
import java.math.BigDecimal;
import java.util.HexFormat;
import java.util.List;
import java.util.Map;
import java.util.OptionalLong;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

/** The exact bytes that other programs rely on. */
class WireFormatTest {
  private static <T> T fromJson(MessageCodec<T> codec, String json) throws IOException {
    return Encoding.JSON.readRequest(codec, new ByteArrayInputStream(json.getBytes(UTF_8)));
  }

  private static <T> String toJson(MessageCodec<T> codec, T message) {
    return new String(Encoding.JSON.toBytes(codec, message), UTF_8);
  }

  private static Value fromCbor(String hex) throws IOException {
    return Encoding.CBOR.readRequest(
        ComponentCodecs.VALUE, new ByteArrayInputStream(HexFormat.of().parseHex(hex)));
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      textBlock =
          """
      1.10                          | c48221186e
      1E+3                          | c4820301
      273.15                        | c48221196ab3
      18446744073709551616          | c249010000000000000000
      -18446744073709551617         | c349010000000000000000
      {"$float":"NaN"}              | fb7ff8000000000000
      {"$float":"-0.0"}             | fb8000000000000000
      {"$float":"-Infinity"}        | fbfff0000000000000
      {"$bytes":"AQID"}             | 43010203
      {"$ref":"42"}                 | bf6424726566623432ff
      {"$set":[]}                   | bf64247365749fffff
      {"$$a":null}                  | bf63242461f6ff
      "\\uD800"                     | bf662475746631366464383030ff
      """)
  void valuesHaveTheseForms(String json, String cbor) throws IOException {
    Value value = fromJson(ComponentCodecs.VALUE, json);
    assertThat(toJson(ComponentCodecs.VALUE, value)).isEqualTo(json);
    assertThat(HexFormat.of().formatHex(Encoding.CBOR.toBytes(ComponentCodecs.VALUE, value)))
        .isEqualTo(cbor);
    assertThat(fromCbor(cbor)).isEqualTo(value);
  }

  @ParameterizedTest
  @ValueSource(
      strings = {
        "0.1",
        "1.10",
        "1e3",
        "12345678901234567890123",
        "-9223372036854775809",
        "1e-10000"
      })
  void numbersKeepValueAndScale(String number) throws IOException {
    assertThat(fromJson(ComponentCodecs.VALUE, number))
        .isEqualTo(new Value.Decimal(new BigDecimal(number)));
  }

  @Test
  void finiteRealIsAPlainNumberInJson() {
    assertThat(toJson(ComponentCodecs.VALUE, new Value.Real(0.1))).isEqualTo("0.1");
  }

  @Test
  void wholeRealStaysAFractionInJson() throws IOException {
    String json = toJson(ComponentCodecs.VALUE, new Value.Real(12_345_678));
    assertThat(fromJson(ComponentCodecs.VALUE, json))
        .isEqualTo(new Value.Decimal(new BigDecimal("12345678.0")));
  }

  @ParameterizedTest
  @ValueSource(
      strings = {
        "{\"$map\":[[1,{\"$ref\":\"2\"}]]}",
        "{\"$immutable\":{\"$sorted\":{\"order\":\"natural\",\"items\":{\"$set\":[1]}}}}",
        "[{\"$optional\":null},{\"$optional\":[null]}]",
        "{\"$typed\":{\"$$Odd\":{\"$$set\":1}}}"
      })
  void taggedValuesComeBackInBothEncodings(String json) throws IOException {
    Value value = fromJson(ComponentCodecs.VALUE, json);
    assertThat(toJson(ComponentCodecs.VALUE, value)).isEqualTo(json);
    assertThat(
            fromCbor(HexFormat.of().formatHex(Encoding.CBOR.toBytes(ComponentCodecs.VALUE, value))))
        .isEqualTo(value);
  }

  @Test
  void answersMayHoldAnyTag() throws IOException {
    Value later =
        Value.array(new Value.Tagged("later", Value.ref(1)), new Value.Tagged("set", Value.NULL));
    for (Encoding encoding : Encoding.values()) {
      byte[] answer = encoding.toBytes(ComponentCodecs.VALUE, later);
      assertThat(encoding.readAnswer(ComponentCodecs.VALUE, new ByteArrayInputStream(answer)))
          .isEqualTo(later);
    }
  }

  @Test
  void readsOtherSpellings() throws IOException {
    assertThat(fromCbor("a1662462797465736441514944"))
        .isEqualTo(new Value.Bytes(new byte[] {1, 2, 3}));
    assertThat(fromCbor("f93e00")).isEqualTo(new Value.Real(1.5));
    assertThat(fromJson(ComponentCodecs.VALUE, "{\"$peer\":\"w\",\"$ref\":\"4\"}"))
        .isEqualTo(new Value.PeerRef("w", 4));
  }

  @Test
  void changeSetEscapesKeysButNotTheNamesInUnset() throws IOException {
    String json =
        """
        {"create":[{"id":"new:lab","type":"Room","fields":{"$$f":1}}],\
        "update":[{"id":"1","version":5,"set":{"$$s":1},"unset":["$u"]},\
        {"id":"3","expect":{"$$e":null},"append":{"$$a":[{"$ref":"new:lab"}]},"increment":{"$$i":1}}],\
        "read":[{"id":"9","version":3}],"roots":{"$$r":{"$ref":"1"},"old":null}}""";
    ChangeSet changes =
        ChangeSet.builder()
            .create("lab", "Room", Map.of("$f", Value.of(1)))
            .update(
                Update.of(1, new Condition.Version(5)).withSet("$s", Value.of(1)).withUnset("$u"))
            .update(
                Update.of(3, new Condition.Expect(Map.of("$e", Value.NULL)))
                    .withAppend("$a", Value.newRef("lab"))
                    .withIncrement("$i", BigDecimal.ONE))
            .read(9, 3)
            .root("$r", Value.ref(1))
            .root("old", Value.NULL)
            .build();
    assertThat(fromJson(Messages.CHANGE_SET, json)).isEqualTo(changes);
    assertThat(toJson(Messages.CHANGE_SET, changes)).isEqualTo(json);
  }

  @Test
  void answersHaveTheseForms() {
    Graph graph =
        new Graph(
            7,
            "5f1c",
            OptionalLong.of(3),
            List.of(new StoredObject(1, "Room", 5, Map.of())),
            List.of(new Graph.Edge(2, "Room")));
    assertThat(toJson(Messages.GRAPH, graph))
        .isEqualTo(
            """
        {"seq":7,"epoch":"5f1c","stamp":3,"objects":[{"id":"1","type":"Room","version":5,"fields":{}}],\
        "frontier":[{"id":"2","type":"Room"}]}""");
    assertThat(
            toJson(
                Messages.COMMIT_RESULT, new CommitResult(2, Map.of("a", 1L), OptionalLong.empty())))
        .isEqualTo("{\"seq\":2,\"ids\":{\"new:a\":\"1\"}}");
    assertThat(toJson(Messages.VERIFICATION, new Verification(4, List.of())))
        .isEqualTo("{\"ok\":true,\"objects\":4,\"problems\":[]}");
    assertThat(
            toJson(
                Messages.PROBLEM,
                Problem.of(new CommitConflictException("stale", List.of(new ObjectVersion(1, 6))))))
        .isEqualTo(
            """
            {"title":"Conflict","status":409,"code":"conflict","detail":"stale",\
            "conflicts":[{"id":"1","version":6}]}""");
  }

  @Test
  void absentAndNullMembersTakeDefaults() throws IOException {
    assertThat(fromJson(Messages.FETCH_REQUEST, "{\"ids\":[\"1\"],\"replica\":null}"))
        .isEqualTo(FetchRequest.of(1));
    assertThat(fromJson(Messages.GC_REQUEST, "{\"wait\":true}"))
        .isEqualTo(new GcRequest(true, null, false));
    assertThat(
            Encoding.CBOR
                .readOptionalRequest(
                    Messages.TRANSACTION_REQUEST,
                    InputStream.nullInputStream(),
                    HeapPool.ofHeap().share())
                .lease())
        .isEqualTo(Transaction.DEFAULT_LEASE);
  }

  @Test
  void answersMayHaveLaterMembers() throws IOException {
    byte[] json = "{\"later\":{\"$x\":[1,{}]},\"seq\":1,\"objects\":2,\"more\":3}".getBytes(UTF_8);
    assertThat(Encoding.JSON.readAnswer(Messages.IMPORT_RESULT, new ByteArrayInputStream(json)))
        .isEqualTo(new ImportResult(1, 2, null));
  }
}
