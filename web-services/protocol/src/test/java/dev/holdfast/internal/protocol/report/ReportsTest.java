package dev.holdfast.internal.protocol.report;

import static dev.holdfast.internal.protocol.Refusal.assertRefused;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import dev.holdfast.internal.engine.Engine;
import dev.holdfast.internal.protocol.file.GraphFiles;
import dev.holdfast.internal.protocol.message.graph.ReportRequest;
import dev.holdfast.internal.protocol.message.graph.ReportRequest.Format;
import dev.holdfast.internal.store.ObjectStore;
import dev.holdfast.internal.store.commit.ChangeSet;
import dev.holdfast.internal.store.commit.MemberChange;
import dev.holdfast.internal.store.error.ErrorCode;
import dev.holdfast.internal.store.fetch.Snapshot;
import dev.holdfast.internal.store.object.Limits;
import dev.holdfast.internal.store.query.IndexDefinition;
import dev.holdfast.internal.store.query.Search;
import dev.holdfast.internal.testing.SimulatedStorage;
import dev.holdfast.store.Value;
import java.io.ByteArrayInputStream;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.Arguments;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.MethodSource;

/** The JSON here has {@code '} for {@code "}. */
class ReportsTest {
  private final ObjectStore store = Engine.open(new SimulatedStorage(), 64);

  @AfterEach
  void close() {
    store.close();
  }

  @Test
  void rowsOfATypeHaveTheColumnsOfAll() throws IOException {
    load(
        """
        {'id': 1, 'type': 'Asset', 'fields': {'id': 'own', 'price': -1.10, 'site': {'$ref': 3}}}
        {'id': 2, 'type': 'Asset', 'fields': {'$$id': true, 'price': null, 'tags': ['a'], 'note': ''}}
        {'id': 3, 'type': 'Site', 'fields': {'city': 'Rome'}}
        {'id': 4, 'type': 'Asset', 'fields': {'garbage': 1}}
        {'roots': {'all': [{'$ref': 1}, {'$ref': 2}]}}""");

    assertThat(report(ReportRequest.ofType("Asset", Format.CSV, null)))
        .isEqualTo(
            """
            \ufeff$id,$type,id,price,site,$$id,tags,note\r
            1,Asset,own,-1.10,3,,,\r
            2,Asset,,,,true,"[""a""]",""\r
            """);
    assertThat(jsonLines("Asset"))
        .containsExactly(
            "{'$id':'1','$type':'Asset','id':'own','price':-1.10,'site':{'$ref':'3'}}",
            "{'$id':'2','$type':'Asset','$$id':true,'price':null,'tags':['a'],'note':''}");
    assertThat(report(ReportRequest.ofType("Asset", Format.CSV, List.of("id"))))
        .isEqualTo("\ufeffid\r\nown\r\n\"\"\r\n");
    assertThat(jsonLines("Nothing")).isEmpty();
  }

  static Stream<Arguments> textIsNeverAFormulaAndStaysOneCell() {
    return Stream.of(
        Arguments.of("=1+1", "'=1+1"),
        Arguments.of("+1", "'+1"),
        Arguments.of("-1", "'-1"),
        Arguments.of("@SUM(A1)", "'@SUM(A1)"),
        Arguments.of("\uff1d1", "'\uff1d1"),
        Arguments.of(" \u00a0=1", "' \u00a0=1"),
        Arguments.of("\tx", "\"'\tx\""),
        Arguments.of("\r=1", "\"'\r=1\""),
        Arguments.of("=A(\"x\",1)", "\"'=A(\"\"x\"\",1)\""),
        Arguments.of("a\r\nb", "\"a\r\nb\""),
        Arguments.of("a;b", "\"a;b\""),
        Arguments.of("a-b 日本😀", "a-b 日本😀"));
  }

  @ParameterizedTest(name = "{index}")
  @MethodSource
  void textIsNeverAFormulaAndStaysOneCell(String text, String cell) throws IOException {
    store.commit(
        ChangeSet.builder()
            .create("it", text, Map.of(text, Value.of(text)))
            .root("it", Value.newRef("it"))
            .build());

    assertThat(report(ReportRequest.ofType(text, Format.CSV, null)))
        .isEqualTo("\ufeff$id,$type,%s\r\n1,%<s,%<s\r\n".formatted(cell));
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      quoteCharacter = '`',
      value = {
        "{'$immutable': {'$sorted': {'order': 'natural', 'items': {'$set': [1, 2]}}}} | [1,2]",
        "{'$typed': {'Point': {'x': {'$optional': [1]}, 'y': {'$optional': null}}}} | {'x':1,'y':null}",
        "{'$map': [[1, 'a'], [{'$typed': {'java.lang.Long': 2}}, 'b']]} | {'1':'a','2':'b'}",
        "{'$map': [[1, 'a'], ['1', 'b']]} | [[1,'a'],['1','b']]",
        "{'$map': [[{'$typed': {'A': 'X'}}, 1], [{'$typed': {'B': 'X'}}, 2]]} | [['X',1],['X',2]]",
        "{'$lazy': [{'$ref': 1}]} | [{'$ref':'1'}]"
      })
  void javaValuesLoseTheirTags(String stored, String plain) throws IOException {
    load("{'id': 1, 'type': 'T', 'fields': {'v': " + stored + "}}\n{'roots': {'it': {'$ref': 1}}}");

    assertThat(jsonLines("T")).containsExactly("{'$id':'1','$type':'T','v':" + plain + "}");
  }

  @ParameterizedTest
  @CsvSource({"A, last, {", "B, k0, ["})
  void largeMapIsAnObjectOnlyIfNoKeyCanRepeat(String type, String key, String bracket)
      throws IOException {
    StringBuilder pairs = new StringBuilder();
    IntStream.range(0, 20_000).forEach(i -> pairs.append("[{'$typed': {'A': 'k" + i + "'}}, 1],"));
    pairs.append("[{'$typed': {'%s': '%s'}}, 2]".formatted(type, key));
    load(
        "{'id': 1, 'type': 'T', 'fields': {'v': {'$map': [%s]}}}\n{'roots': {'it': {'$ref': 1}}}"
            .formatted(pairs));

    assertThat(jsonLines("T").get(0)).startsWith("{'$id':'1','$type':'T','v':" + bracket);
  }

  @Test
  void persistentCollectionsArePlainListsAndMapsEvenIfTheyContainThemselves() throws IOException {
    load(
        """
        {'id': 1, 'type': 'Shop', 'fields': {'list': {'$ref': 2}, 'map': {'$ref': 3}, 'visits': {'$ref': 5}}}
        {'id': 2, 'type': 'holdfast.List', 'fields': {'root': {'$ref': 'branch'}}}
        {'id': 3, 'type': 'holdfast.Map', 'fields': {'root': {'$ref': 'pairs'}}}
        {'id': 4, 'type': 'holdfast.Set', 'fields': {'root': {'$ref': 'keys'}}}
        {'id': 5, 'type': 'holdfast.Counter', 'fields': {'value': 7}}
        {'id': 'branch', 'type': 'holdfast.Node', 'fields': {'children': [{'$ref': 'a'}, {'$ref': 'b'}]}}
        {'id': 'a', 'type': 'holdfast.Node', 'fields': {'values': ['x', null]}}
        {'id': 'b', 'type': 'holdfast.Node', 'fields': {'values': [{'$ref': 2}]}}
        {'id': 'pairs', 'type': 'holdfast.Node', 'fields': {'keys': ['k', 'n'], 'values': [{'$ref': 4}, {'$ref': 5}]}}
        {'id': 'keys', 'type': 'holdfast.Node', 'fields': {'keys': [3, 1], 'values': []}}
        {'roots': {'shop': {'$ref': 1}}}""");

    assertThat(jsonLines(null))
        .hasSize(5)
        .contains(
            "{'$id':'1','$type':'Shop','list':['x',null,{'$ref':'2'}],'map':{'k':[3,1],'n':7},'visits':7}",
            "{'$id':'4','$type':'holdfast.Set','entries':[3,1]}");
    assertThat(report(ReportRequest.ofType("Shop", Format.CSV, List.of("visits", "map"))))
        .endsWith("\n7,\"{\"\"k\"\":[3,1],\"\"n\"\":7}\"\r\n");
  }

  @Test
  void nodesThatFormACycleAreRefused() throws IOException {
    load(
        """
        {'id': 1, 'type': 'holdfast.List', 'fields': {'root': {'$ref': 2}}}
        {'id': 2, 'type': 'holdfast.Node', 'fields': {'children': [{'$ref': 2}]}}
        {'roots': {'list': {'$ref': 1}}}""");

    assertRefused(ErrorCode.INVALID, "make no tree", () -> jsonLines("holdfast.List"));
  }

  @Test
  void queryReportHasMoreThanAPageFromOneSnapshot() throws IOException {
    int size = Limits.FETCH_OBJECTS + 10;
    ChangeSet.Builder changes =
        ChangeSet.builder()
            .create("set", IndexDefinition.SET_TYPE, Map.of())
            .root("set", Value.newRef("set"));
    List<Value> members = new ArrayList<>();
    for (int i = 0; i < size; i++) {
      changes.create("n" + i, "T", Map.of("n", Value.of(i)));
      members.add(Value.newRef("n" + i));
    }
    Map<String, Long> ids =
        store
            .commit(
                changes.members(new MemberChange(Value.newRef("set"), members, List.of())).build())
            .ids();
    Search search = Search.in(ids.get("set"), "order by n desc");
    ByteArrayOutputStream file = new ByteArrayOutputStream();

    try (Snapshot snapshot = store.snapshot()) {
      store.commit(
          ChangeSet.builder()
              .members(MemberChange.removing(Value.ref(ids.get("set")), Value.ref(ids.get("n5"))))
              .build());
      Reports.write(
          snapshot,
          new ReportRequest(search, size - 2, Format.CSV, List.of("n")),
          () -> true,
          file);
    }

    assertThat(file.toString(UTF_8).lines().skip(1).map(Integer::valueOf).toList())
        .isEqualTo(IntStream.iterate(size - 1, n -> n >= 2, n -> n - 1).boxed().toList());
  }

  @Test
  void indexedSetIsAListOfItsMembers() throws IOException {
    load(
        """
        {'id': 1, 'type': 'Shop', 'fields': {'assets': {'$ref': 2}}}
        {'id': 2, 'type': 'holdfast.IndexedSet', 'members': [3]}
        {'id': 3, 'type': 'Asset'}
        {'roots': {'shop': {'$ref': 1}}}""");

    assertThat(jsonLines(null))
        .containsExactly(
            "{'$id':'1','$type':'Shop','assets':[{'$ref':'3'}]}",
            "{'$id':'2','$type':'holdfast.IndexedSet','members':[{'$ref':'3'}]}",
            "{'$id':'3','$type':'Asset'}");
  }

  private void load(String file) throws IOException {
    GraphFiles.importInto(store, new ByteArrayInputStream(file.replace('\'', '"').getBytes(UTF_8)));
  }

  private List<String> jsonLines(String type) throws IOException {
    return report(ReportRequest.ofType(type, Format.JSONL, null))
        .replace('"', '\'')
        .lines()
        .toList();
  }

  private String report(ReportRequest request) throws IOException {
    ByteArrayOutputStream file = new ByteArrayOutputStream();
    try (Snapshot snapshot = store.snapshot()) {
      Reports.write(snapshot, request, () -> true, file);
    }
    return file.toString(UTF_8);
  }
}
