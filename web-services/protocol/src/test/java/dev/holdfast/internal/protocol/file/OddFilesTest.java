package dev.holdfast.internal.protocol.file;

import static dev.holdfast.internal.protocol.Refusal.assertRefused;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import dev.holdfast.internal.protocol.message.graph.ImportResult;
import dev.holdfast.internal.store.error.ErrorCode;
import java.io.ByteArrayInputStream;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.util.HexFormat;
import java.util.zip.GZIPOutputStream;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** Files that people really have, and that are not quite what an import expects. */
class OddFilesTest {
  private static final String ROOM = "{\"id\":\"a\",\"type\":\"Room\"}\n";
  private static final String ROOTS = "{\"roots\":{\"main\":{\"$ref\":\"a\"}}}\n";

  private final TestStore target = new TestStore();

  @AfterEach
  void close() {
    target.close();
  }

  @Test
  void tellsHowManyObjectsNoRootReaches() throws IOException {
    assertThat(importGraph(ROOM + ROOTS).unreachable()).isNull();
    assertThat(importGraph(ROOM + ROOM.replace("\"a", "\"b") + ROOTS).unreachable()).isEqualTo(1);
    assertThat(importGraph(ROOM + "{\"roots\":{\"other\":\"a\"}}").unreachable()).isEqualTo(1);
  }

  @Test
  void jsonLinesBecomeAnArray() throws IOException {
    target.importDocument("{\"a\":1}\r\n\n{\"a\":2}\n[3]\n4\n");
    assertThat(target.exportDocument("doc")).isEqualTo("[{\"a\":1},{\"a\":2},[3],4]");
  }

  @ParameterizedTest
  @ValueSource(strings = {"{\"name\":\"x\"}", "[1]", "{\"id\":1}\n{\"id\":2}", "[]"})
  void plainJsonGetsAHintAtTheRoot(String json) {
    assertRefused(ErrorCode.INVALID, "--root", () -> target.importGraph(json));
  }

  @Test
  void joinedFilesMayEachHaveAByteOrderMark() throws IOException {
    assertThat(importGraph("\ufeff" + ROOM + "\ufeff" + ROOTS).objects()).isEqualTo(1);
    assertRefused(
        ErrorCode.INVALID, "byte-order mark", () -> importGraph(ROOM.strip() + "\ufeff" + ROOTS));
    target.importDocument("\"a\ufeff\"");
    assertThat(target.exportDocument("doc")).isEqualTo("\"a\ufeff\"");
  }

  @Test
  void otherArchivesAreNamed() throws IOException {
    byte[] xz = HexFormat.of().parseHex("fd377a585a000004");
    byte[] tar = ("graph.ndjson" + "\0".repeat(245) + "ustar" + "\0".repeat(250)).getBytes(UTF_8);
    assertRefused(ErrorCode.INVALID, "packed with xz", () -> target.importGraph(xz));
    assertRefused(ErrorCode.INVALID, "tar archive", () -> target.importGraph(tar));
    assertRefused(ErrorCode.INVALID, "tar archive", () -> target.importGraph(gzip(tar)));
  }

  @Test
  void aFileMayPackAsWellAsItLikes() throws IOException {
    byte[] packed = gzip((ROOM + " ".repeat(100 << 20) + "\n" + ROOTS).getBytes(UTF_8));
    assertThat(packed.length).isLessThan(200_000);
    assertThat(target.importGraph(packed).objects()).isEqualTo(1);
  }

  @Test
  void aZeroKeepsItsSign() throws IOException {
    target.importDocument("[-0.0,0.0,{\"a\":-0.0}]");
    assertThat(target.exportDocument("doc")).isEqualTo("[-0.0,0.0,{\"a\":-0.0}]");
  }

  @ParameterizedTest
  @ValueSource(ints = {255, 256, 257, 513, 99_999})
  void arraysNestAsDeepAsObjects(int levels) throws IOException {
    String json = "[".repeat(levels) + "7" + "]".repeat(levels);
    target.importDocument(json);
    assertThat(target.exportDocument("doc")).isEqualTo(json);
    target.importDocument(json + "\n" + json);
    assertThat(target.exportDocument("doc")).isEqualTo("[" + json + "," + json + "]");
  }

  private ImportResult importGraph(String file) throws IOException {
    return GraphFiles.importInto(target.store, new ByteArrayInputStream(file.getBytes(UTF_8)));
  }

  private static byte[] gzip(byte[] content) throws IOException {
    ByteArrayOutputStream packed = new ByteArrayOutputStream();
    try (GZIPOutputStream out = new GZIPOutputStream(packed)) {
      out.write(content);
    }
    return packed.toByteArray();
  }
}
