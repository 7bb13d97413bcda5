package dev.holdfast.internal.protocol.file;

import static dev.holdfast.internal.protocol.Refusal.assertRefused;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.holdfast.internal.protocol.Samples;
import dev.holdfast.internal.protocol.Trickle;
import dev.holdfast.internal.protocol.message.graph.ImportResult;
import dev.holdfast.internal.protocol.wire.Encoding;
import dev.holdfast.internal.protocol.wire.HeapPool;
import dev.holdfast.internal.store.commit.ChangeSet;
import dev.holdfast.internal.store.error.ErrorCode;
import dev.holdfast.store.Value;
import java.io.ByteArrayInputStream;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import java.io.SequenceInputStream;
import java.nio.ByteBuffer;
import java.nio.charset.Charset;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.function.Supplier;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import java.util.zip.GZIPOutputStream;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.MethodSource;
import org.junit.jupiter.params.provider.ValueSource;

class GraphFilesTest {
  private static final String FILE =
      """
      {"id": "1", "type": "Room", "fields": {"name": "Café 😀", "doors": [{"$ref": "2"}]}}
      {"id": "2", "type": "Room", "fields": {"area": 1.10, "back": {"$ref": "1"}}}
      {"roots": {"campus": {"$ref": "1"}}}
      """;

  private final TestStore target = new TestStore();

  @AfterEach
  void close() {
    target.close();
  }

  private static byte[] gzip(byte[] content) throws IOException {
    ByteArrayOutputStream packed = new ByteArrayOutputStream();
    try (OutputStream out = new GZIPOutputStream(packed)) {
      out.write(content);
    }
    return packed.toByteArray();
  }

  private static byte[] join(byte[] first, byte[] second) {
    return ByteBuffer.allocate(first.length + second.length).put(first).put(second).array();
  }

  /** Each object refers to the next, so every batch ends with a forward reference. */
  private static String chain(int length) {
    return IntStream.range(0, length)
        .mapToObj(
            i ->
                "{\"id\":%d,\"type\":\"Link\",\"fields\":{\"next\":{\"$ref\":%d}}}\n"
                    .formatted(i, (i + 1) % length))
        .collect(Collectors.joining("", "{\"roots\":{\"head\":{\"$ref\":0}}}\n", ""));
  }

  static Stream<byte[]> savedForms() throws IOException {
    List<byte[]> forms = new ArrayList<>();
    for (String charset : List.of("UTF-8", "UTF-16LE", "UTF-16BE", "UTF-32LE", "UTF-32BE")) {
      forms.add(FILE.getBytes(charset));
      forms.add(("\ufeff" + FILE).getBytes(charset));
    }
    Stream.of(
            FILE.replace("\n", "\r\n"),
            "\n" + FILE.replace("\n", "\n \t\n"),
            FILE.strip(),
            "[" + FILE.strip().replace("\n", ",\n") + "]",
            FILE.replace(", ", ",\n  "),
            FILE.replace("\"1\"", "1").replace("\"$ref\": \"2\"", "\"$ref\": 2.0"),
            FILE.replace("\"$ref\": \"", "\"$ref\": \"new:"))
        .forEach(text -> forms.add(text.getBytes(UTF_8)));
    forms.add(gzip(FILE.getBytes("UTF-16")));
    forms.add(
        join(
            gzip(FILE.substring(0, 20).getBytes(UTF_8)), gzip(FILE.substring(20).getBytes(UTF_8))));
    return forms.stream();
  }

  @ParameterizedTest
  @ValueSource(ints = {3, 4})
  void takesSmallerBatchesWhileOtherRequestsNeedTheHeap(int takenMebibytes) throws IOException {
    HeapPool pool = new HeapPool(4 << 20);
    pool.share().growTo(takenMebibytes << 20);
    ByteArrayInputStream file = new ByteArrayInputStream(chain(20_000).getBytes(UTF_8));

    assertThat(
            GraphFiles.importInto(
                target.watched,
                file,
                ImportedIndexes.none(),
                pool.share(),
                GraphFiles.Census.of(target.store)))
        .isEqualTo(new ImportResult(1, 20_000, null));
  }

  @ParameterizedTest(name = "form {index}")
  @MethodSource("savedForms")
  void readsAFileHoweverItWasSaved(byte[] file) throws IOException {
    assertThat(target.importGraph(file)).isEqualTo(new ImportResult(1, 2, null));
    assertThat(target.exportDocument("campus"))
        .isEqualTo(
            "{\"name\":\"Café \\uD83D\\uDE00\",\"doors\":[{\"area\":1.10,\"back\":{\"$ref\":\"1\"}}]}");
    List<Object> shape = target.shape();
    assertThat(GraphFiles.importInto(target.store, new Trickle(file)).objects()).isEqualTo(2);
    assertThat(target.shape()).isEqualTo(shape);
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      quoteCharacter = '`',
      textBlock =
          """
      {"id":"3","type":"T","feilds":{}}                   | line 4, column 22, at feilds: unknown member "feilds"; did you mean "fields"?
      {"id":"3","type":"T","fields":{"a":1,"a":2}}        | at fields.a: the key "a" is repeated
      {"id":2,"type":"T"}                                 | line 4: the label "2" is defined a second time
      {"id":"3","type":"T","fields":{"a":{"$ref":"x"}}}   | line 4: reference to "x", which no line of the file defines
      {"roots":{"other":{"$ref":"x"}}}                    | line 4: reference to "x", which no line
      {"roots":{"campus":1}}                              | the root "campus" is set on an earlier line too
      {"id":"3","roots":{}}                               | "roots" needs a line of its own
      {"type":"T"}                                        | "id" is missing
      {"id":true}                                         | expected a label
      {"id":"3","ty                                       | it seems to be cut
      [1]                                                 | line 4, column 1: expected an object
      id,type                                             | malformed JSON
      """)
  void refusesABadLineAndImportsNothing(String line, String message) {
    assertThat(assertRefused(ErrorCode.INVALID, message, () -> target.importGraph(FILE + line)))
        .hasMessageStartingWith("line 4");
    target.assertUntouched();
  }

  @Test
  void refusesALegacyCodePageAtItsLine() {
    byte[] file = (chain(500) + FILE).getBytes(Charset.forName("windows-1252"));
    assertRefused(
        ErrorCode.INVALID,
        "line 502, at fields.name: byte 0xE9 is not valid UTF-8",
        () -> target.importGraph(file));
    target.assertUntouched();
  }

  @Test
  void refusesAFileCutAtAnyByte() throws IOException {
    byte[] plain = FILE.strip().getBytes(UTF_8);
    byte[] array = ("[" + FILE.strip().replace("\n", ",") + "]").getBytes(UTF_8);
    for (byte[] file : List.of(plain, array, gzip(plain))) {
      for (int length = 0; length < file.length; length++) {
        byte[] cut = Arrays.copyOf(file, length);
        assertRefused(ErrorCode.INVALID, "", () -> target.importGraph(cut));
      }
    }
    target.assertUntouched();
  }

  @Test
  void refusesDamagedGzipAndWhatFollowsIt() throws IOException {
    byte[] packed = gzip(FILE.getBytes(UTF_8));
    for (byte[] more :
        List.of(FILE.getBytes(UTF_8), Arrays.copyOf(packed, 1), Arrays.copyOf(packed, 9))) {
      assertRefused(
          ErrorCode.INVALID,
          "followed by something else",
          () -> target.importGraph(join(packed, more)));
    }
    packed[packed.length - 6] ^= 1;
    assertRefused(ErrorCode.INVALID, "gzip data is damaged", () -> target.importGraph(packed));
    target.assertUntouched();
  }

  @Test
  void fileWithoutRootsIsRefusedForItsWorstFault() {
    assertRefused(
        ErrorCode.INVALID,
        "line 1: the file ends without a \"roots\" line",
        () -> target.importGraph("{\"id\":\"a\",\"type\":\"T\"}"));
    assertRefused(
        ErrorCode.INVALID,
        "line 1: reference to \"2\"",
        () -> target.importGraph(FILE.lines().findFirst().orElseThrow()));
  }

  @Test
  void stagesInBatchesBoundedByCountAndBySize() throws IOException {
    assertThat(target.importGraph(chain(10_000))).isEqualTo(new ImportResult(1, 10_000, null));
    assertThat(target.stagedObjects).containsExactly(4_096, 4_096);
    assertThat(target.shape()).hasSize(10_001);
    target.stagedObjects.clear();
    target.importGraph(
        chain(5)
            .replace("\"fields\":{", "\"fields\":{\"text\":\"" + "x".repeat(1_500_000) + "\","));
    assertThat(target.stagedObjects).containsExactly(2, 2);
  }

  @Test
  void lateFaultsUndoWhatWasStaged() throws IOException {
    String file = chain(5_000);
    assertRefused(
        ErrorCode.INVALID,
        "line 5002: the label \"7\"",
        () -> target.importGraph(file + "{\"id\":7,\"type\":\"T\"}"));
    assertRefused(
        ErrorCode.INVALID,
        "line 9: reference to \"8\"",
        () -> target.importGraph(file.replace("\"id\":8,", "\"id\":-8,")));
    InputStream broken = InputStream.nullInputStream();
    broken.close();
    InputStream upload =
        new SequenceInputStream(new ByteArrayInputStream(gzip(file.getBytes(UTF_8))), broken);
    assertThatThrownBy(() -> GraphFiles.importInto(target.watched, upload))
        .isInstanceOf(IOException.class);
    assertThat(target.stagedObjects).hasSize(3);
    target.assertUntouched();
  }

  @ParameterizedTest
  @ValueSource(longs = {1, 2, 3, 4, 5, 6, 7, 8})
  void exportImportsToAnEqualGraphButNotWithALineMissing(long seed) throws IOException {
    Samples samples = new Samples(seed * 7919, Encoding.JSON);
    Supplier<Value> reference = () -> Value.newRef("o" + samples.id() % 30);
    ChangeSet.Builder changes =
        ChangeSet.builder().root("$first", Value.newRef("o0")).root("plain", Value.of(7));
    for (int i = 0; i < 30; i++) {
      Map<String, Value> fields = samples.map(() -> samples.value(3, reference));
      fields.put("next", Value.newRef("o" + (i + 1) % 20));
      changes.create("o" + i, "T" + samples.text(), fields);
    }
    target.store.commit(changes.create("garbage", "Garbage", Map.of()).build());
    String file = target.exportGraph();
    assertThat(file).doesNotContain("Garbage");

    try (TestStore copy = new TestStore()) {
      List<String> lines = file.lines().toList();
      for (int kept = 0; kept < lines.size(); kept++) {
        String cut = String.join("\n", lines.subList(0, kept));
        assertRefused(ErrorCode.INVALID, "", () -> copy.importGraph(cut));
      }
      copy.importGraph(file);
      assertThat(copy.shape()).isEqualTo(target.shape());
    }
  }

  @Test
  void emptyStoreExportsAFileThatImports() throws IOException {
    assertThat(target.exportGraph()).isEqualTo("{\"roots\":{}}\n");
    assertThat(target.importGraph(target.exportGraph()).objects()).isZero();
  }
}
