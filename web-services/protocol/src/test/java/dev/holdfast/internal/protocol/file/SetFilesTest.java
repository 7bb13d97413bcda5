package dev.holdfast.internal.protocol.file;

import static dev.holdfast.internal.protocol.Refusal.assertRefused;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import dev.holdfast.internal.protocol.message.graph.ImportResult;
import dev.holdfast.internal.protocol.wire.HeapPool;
import dev.holdfast.internal.store.commit.ChangeSet;
import dev.holdfast.internal.store.commit.Condition;
import dev.holdfast.internal.store.commit.Update;
import dev.holdfast.internal.store.error.ErrorCode;
import dev.holdfast.internal.store.fetch.FetchRequest;
import dev.holdfast.internal.store.fetch.QueryRequest;
import dev.holdfast.internal.store.fetch.QueryResult;
import dev.holdfast.internal.store.query.IndexDefinition;
import dev.holdfast.internal.store.query.Search;
import dev.holdfast.internal.store.query.SetStatus;
import dev.holdfast.store.Value;
import java.io.ByteArrayInputStream;
import java.io.IOException;
import java.io.InputStream;
import java.util.List;
import java.util.Map;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

/** Indexed sets in graph files and documents. The texts have {@code '} for {@code "}. */
class SetFilesTest {
  private static final String SET =
      "'id': 's', 'type': 'holdfast.IndexedSet', 'fields': {'indexes': {'bySerial': {'fields': ['serial'], 'unique': true}}}";
  private static final String ROOTS = "{'roots': {'assets': {'$ref': 's'}}}\n";

  private final TestStore target = new TestStore();

  @AfterEach
  void close() {
    target.close();
  }

  @ParameterizedTest
  @ValueSource(
      strings = {
        "{SET, 'members': [0, 1, 2]}",
        "{'members': ['0', 'new:1', 2.0, 2], SET}",
        "{SET, 'members': [0]}\n{'set': 's', 'members': []}\n{'members': [1, 2], 'set': 's'}",
        "{'set': 's', 'members': [0, 1, 2]}\n{SET}",
        "{SET, 'memberCount': 3, 'members': [0]}\n{'set': 's', 'members': [1, 2]}"
      })
  void membersMayComeBeforeOrAfterTheirObjects(String lines) throws IOException {
    String set = lines.replace("SET", SET) + "\n";
    for (String file : List.of(ROOTS + set + assets(4), assets(4) + set + ROOTS)) {
      assertThat(load(file).unreachable()).isEqualTo(1);
      assertThat(serials(target, "assets", "order by serial")).containsExactly("A-0", "A-1", "A-2");
    }
  }

  @Test
  void largeSetComesBackFromItsExportInBoundedLines() throws IOException {
    int size = 2 * GraphFiles.LINE_MEMBERS + 1;
    load(ROOTS + "{" + SET + ", 'members': " + labels(size) + "}\n" + assets(size));
    String export = target.exportGraph();

    assertThat(export.lines().filter(line -> line.startsWith("{\"set\":"))).hasSize(2);
    try (TestStore copy = new TestStore()) {
      assertThat(copy.importGraph(export)).isEqualTo(new ImportResult(1, size + 1, null));
      assertThat(copy.exportGraph()).isEqualTo(export);
      QueryResult found =
          copy.store.query(QueryRequest.of(Search.in(root(copy, "assets"), "serial = 'A-20000'")));
      assertThat(found.matches().ids()).hasSize(1);
      assertThat(found.plan().index()).isEqualTo("bySerial");

      String cut = export.replaceFirst("(?m)^\\{\"set\":.*\n", "");
      assertRefused(ErrorCode.INVALID, "the file is cut", () -> copy.importGraph(cut));
    }
  }

  @Test
  void lineOfMembersMayBeLargerThanTheHeapShare() throws IOException {
    String file = ROOTS + "{" + SET + ", 'members': " + labels(20_000) + "}\n" + assets(20_000);
    HeapPool pool = new HeapPool(1 << 20);
    pool.share().growTo(1 << 20);

    GraphFiles.importInto(
        target.store,
        bytes(file),
        ImportedIndexes.none(),
        pool.share(),
        GraphFiles.Census.of(target.store));

    assertThat(target.store.indexes(root(target, "assets")).members()).isEqualTo(20_000);
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      quoteCharacter = '`',
      value = {
        "{SET, 'members': [0, 9]} | line 4: reference to \"9\"",
        "{SET}\\n{'set': 't', 'members': [0]} | line 5: reference to \"t\"",
        "{SET}\\n{'set': 1, 'members': [0]} | is given members",
        "{SET}\\n{'set': 's'} | line 5",
        "{SET}\\n{'set': 's', 'id': 'x', 'members': []} | and nothing else",
        "{SET, 'members': [{'$ref': 0}]} | expected a label",
        "{SET, 'members': 0} | expected an array of labels",
        "{SET, 'members': [0], 'memberCount': 2} | line 4: the set \"s\"",
        "{'id': 's', 'type': 'Club', 'members': [0]} | belongs in \"fields\"",
        "{'id': 's', 'type': 'holdfast.IndexedSet', 'fields': {'indexes': {'a': {'fields': ['(']}}}} | line 4"
      })
  void wrongSetImportsNothingAndNamesTheCause(String lines, String message) {
    String file = ROOTS + assets(2) + lines.replace("SET", SET).replace("\\n", "\n");

    assertRefused(ErrorCode.INVALID, message, () -> load(file));
    target.assertUntouched();
  }

  @ParameterizedTest
  @ValueSource(ints = {2, 5_000})
  void duplicateKeyImportsNothingAndNamesTheKey(int size) {
    String file =
        ROOTS
            + assets(size)
            + "{'id': 'twin', 'type': 'Asset', 'fields': {'serial': 'A-1'}}\n{"
            + SET
            + ", 'members': "
            + labels(size)
            + "}\n{'set': 's', 'members': ['twin']}";

    assertThat(assertRefused(ErrorCode.DUPLICATE, "bySerial", () -> load(file)))
        .hasMessageContaining("A-1");
    target.assertUntouched();
  }

  @Test
  void documentHasTheMembersOfASet() throws IOException {
    load(ROOTS + "{" + SET + ", 'members': [0, 1]}\n" + assets(2));

    assertThat(target.exportDocument("assets").replace('"', '\''))
        .isEqualTo(
            "{'indexes':{'bySerial':{'fields':['serial'],'unique':true}},'members':[{'serial':'A-0'},{'serial':'A-1'}]}");
  }

  @Test
  void importPutsTheObjectsOfATypeIntoASet() throws IOException {
    String sites =
        "{'id': 'x', 'type': 'org.Site', 'fields': {'e-mail': 'a', 'order': 1, 'at': {'city': 'Rome'}, 'since': '2030-01-01'}}\n";

    ImportResult result =
        load(
            assets(5_000) + sites + "{'roots': {}}",
            "Asset.serial",
            "sites=org.Site.e-mail",
            "sites=org.Site.order",
            "sites=org.Site.at.city",
            "sites=org.Site.time(since)");

    assertThat(result)
        .isEqualTo(new ImportResult(1, 5_003, null, Map.of("Asset", 5_000L, "sites", 1L)));
    assertThat(serials(target, "Asset", "serial = 'A-4999'")).containsExactly("A-4999");
    Map.of(
            "e-mail",
            "\"e-mail\" = 'a'",
            "order",
            "\"order\" = 1",
            "at.city",
            "at.city = 'Rome'",
            "time(since)",
            "time(since) = '2030-01-01'")
        .forEach(
            (index, query) -> {
              QueryResult found =
                  target.store.query(QueryRequest.of(Search.in(root(target, "sites"), query)));
              assertThat(found.matches().ids()).hasSize(1);
              assertThat(found.plan().index()).isEqualTo(index);
            });
  }

  @Test
  void importIndexesTheObjectsOfADocument() throws IOException {
    Documents.importInto(
        target.store,
        "doc",
        bytes("{'serial': 'B'}\n{'serial': 'A'}"),
        ImportedIndexes.of(List.of("JsonObject.serial")),
        HeapPool.ofHeap().share());

    assertThat(serials(target, "JsonObject", "order by serial")).containsExactly("A", "B");
    assertThat(target.exportDocument("doc")).isEqualTo("[{\"serial\":\"B\"},{\"serial\":\"A\"}]");
  }

  @ParameterizedTest
  @CsvSource({
    "serial, expected TYPE.FIELD",
    "Aset.serial, the types include \"Asset\"",
    "Asset.seral, has the field",
    "Asset.lower(, lower(",
    "own=Asset.serial, \"own\" is in use"
  })
  void mistakenIndexImportsNothing(String index, String message) {
    assertRefused(
        ErrorCode.INVALID, message, () -> load(assets(2) + "{'roots': {'own': 1}}", index));
    target.assertUntouched();
  }

  @Test
  void anIndexedImportReplacesNoRoot() throws IOException {
    load(assets(3) + "{'roots': {'first': {'$ref': 0}}}", "Asset.serial");

    for (String index : List.of("Asset.serial", "first=Asset.serial")) {
      assertRefused(ErrorCode.INVALID, "is in use", () -> load(assets(2) + "{'roots': {}}", index));
    }
    assertThat(serials(target, "Asset", "")).hasSize(3);
  }

  @Test
  void anExportWhoseMembersBreakAnUnbuiltIndexCanBeImported() throws IOException {
    load(
"""
{'id': 's', 'type': 'holdfast.IndexedSet', 'members': ['a', 'b']}
{'id': 'a', 'type': 'Asset', 'fields': {'serial': 'A-1'}}
{'id': 'b', 'type': 'Asset', 'fields': {'serial': 'A-1'}}
{'roots': {'assets': {'$ref': 's'}}}
""");
    Value indexes =
        IndexDefinition.toValue(
            Map.of("bySerial", new IndexDefinition(List.of("serial"), true, false)));
    target.store.commit(
        ChangeSet.builder()
            .update(Update.of(1, Condition.ALWAYS).withSet(IndexDefinition.FIELD, indexes))
            .build());

    try (TestStore copy = new TestStore()) {
      copy.importGraph(target.exportGraph());
      assertThat(serials(copy, "assets", "")).containsExactly("A-1", "A-1");
      assertThat(copy.store.indexes(1).indexes().get("bySerial").state())
          .isNotEqualTo(SetStatus.State.READY);
    }
  }

  private ImportResult load(String file, String... indexes) throws IOException {
    return GraphFiles.importInto(
        target.watched,
        bytes(file),
        ImportedIndexes.of(List.of(indexes)),
        HeapPool.ofHeap().share(),
        GraphFiles.Census.of(target.store));
  }

  private static InputStream bytes(String file) {
    return new ByteArrayInputStream(file.replace('\'', '"').getBytes(UTF_8));
  }

  private static String assets(int count) {
    return IntStream.range(0, count)
        .mapToObj("{'id': %d, 'type': 'Asset', 'fields': {'serial': 'A-%<d'}}\n"::formatted)
        .collect(Collectors.joining());
  }

  private static String labels(int count) {
    return IntStream.range(0, count).boxed().toList().toString();
  }

  private static long root(TestStore in, String name) {
    return ((Value.Ref) in.store.fetch(FetchRequest.of(0)).objects().get(0).fields().get(name))
        .id();
  }

  private static List<String> serials(TestStore in, String root, String query) {
    return in
        .store
        .query(QueryRequest.of(Search.in(root(in, root), query)))
        .graph()
        .objects()
        .stream()
        .map(object -> ((Value.Text) object.fields().get("serial")).value())
        .toList();
  }
}
