package dev.holdfast.internal.war;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.holdfast.internal.war.fixture.Answer;
import dev.holdfast.internal.war.fixture.RestTest;
import java.io.ByteArrayOutputStream;
import java.io.EOFException;
import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import java.net.http.HttpResponse;
import java.nio.charset.StandardCharsets;
import java.util.Arrays;
import java.util.Collections;
import java.util.concurrent.ForkJoinPool;
import java.util.concurrent.Future;
import java.util.concurrent.TimeUnit;
import java.util.zip.GZIPOutputStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class TransfersIT extends RestTest {
  private static final String FILE =
      """
      {'id': 'lobby', 'type': 'Room', 'fields': {'doors': [{'$ref': 'lab'}]}}
      {'id': 'lab', 'type': 'Room', 'fields': {'doors': [{'$ref': 'lobby'}]}}
      {'id': 'shed', 'type': 'Room', 'fields': {}}
      {'roots': {'campus': {'$ref': 'lobby'}}}
      """;

  @Test
  void exportGivesWhatTheRootsReachInAFileThatImports() {
    service
        .with("Content-Type", "application/x-ndjson")
        .post("/import", FILE)
        .expect(200)
        .expect("", "{'seq': 1, 'objects': 3, 'unreachable': 1}");

    Answer export = service.get("/export").expect(200);

    assertThat(export.header("Content-Type")).isEqualTo("application/x-ndjson");
    service.post("/import", export.response().body()).expect("", "{'seq': 2, 'objects': 2}");
    assertThat(service.get("/roots/campus?depth=all").each("/objects", "/version"))
        .containsExactly("2", "2");
  }

  @Test
  void importsGzipWhetherOrNotItIsDeclared() throws IOException {
    ByteArrayOutputStream packed = new ByteArrayOutputStream();
    try (OutputStream out = new GZIPOutputStream(packed)) {
      out.write(FILE.replace('\'', '"').getBytes(StandardCharsets.UTF_8));
    }

    service
        .with("Content-Type", "application/gzip")
        .post("/import", packed.toByteArray())
        .expect("/objects", "3");
    service
        .with("Content-Encoding", "gzip")
        .post("/import", packed.toByteArray())
        .expect("/objects", "3");
    expectRefused(
        () -> service.post("/import", Arrays.copyOf(packed.toByteArray(), packed.size() - 4)),
        400,
        "invalid");
  }

  @Test
  void brokenFileImportsNothingAndNamesItsLine() {
    commitCampus();

    expectRefused(
        () -> service.post("/import", FILE.replace("'id': 'lab'", "'id': 'hall'")),
        400,
        "invalid",
        "line 1",
        "\"lab\"");
    expectRefused(() -> service.post("/import", FILE + "{'id': "), 400, "invalid", "line 5");
    expectRefused(() -> service.post("/import?rot=a", FILE), 400, "invalid", "\"rot\"");
    expectRefused(
        () -> service.with("Content-Type", "multipart/form-data; boundary=x").post("/import", FILE),
        415,
        "invalid",
        "application/x-ndjson");
  }

  @Test
  void uploadThatEndsEarlyImportsNothingEvenAtTheEndOfALine() throws IOException {
    byte[] lines = FILE.replace('\'', '"').getBytes(StandardCharsets.UTF_8);

    assertThat(service.postRaw("/import", lines, lines.length + 100))
        .doesNotStartWith("HTTP/1.1 200");
    assertThat(service.postUnfinishedChunks("/import", FILE.replace('\'', '"')))
        .doesNotStartWith("HTTP/1.1 200");

    service.post("/import", FILE).expect("", "{'seq': 1, 'objects': 3, 'unreachable': 1}");
  }

  @Test
  void documentComesBackEqual() {
    String document = "{'name':'Plan','$ref':'text','floors':[{'area':1.10},[],null,{}]}";

    service.post("/import?root=plan", document).expect(200).expect("/seq", "1");

    assertThat(service.get("/roots/plan/document").body().strip())
        .isEqualTo(document.replace('\'', '"'));
  }

  @Test
  void documentKeepsTheReferenceThatClosesACycle() {
    service.post("/import", FILE).expect(200);

    service.get("/roots/campus/document").expect("", "{'doors': [{'doors': [{'$ref': '1'}]}]}");
  }

  @ParameterizedTest
  @ValueSource(strings = {"/export", "/roots/big/document"})
  void downloadThatFailsMidwayBreaksTheConnection(String path) throws IOException {
    // More than the sockets hold, so the server is still writing when the service goes.
    String part = "{'text': '" + "x".repeat(100_000) + "'}";
    service
        .post("/import?root=big", "[" + String.join(",", Collections.nCopies(300, part)) + "]")
        .expect(200);
    HttpResponse<InputStream> download = service.download(path);
    assertThat(download.statusCode()).isEqualTo(200);

    service.delete("").expect(204);

    try (InputStream body = download.body()) {
      Future<Long> rest =
          ForkJoinPool.commonPool().submit(() -> body.transferTo(OutputStream.nullOutputStream()));
      assertThatThrownBy(() -> rest.get(30, TimeUnit.SECONDS))
          .hasRootCauseInstanceOf(EOFException.class);
    }
  }
}
