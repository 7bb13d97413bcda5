package dev.holdfast.internal.war;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.holdfast.internal.war.fixture.Answer;
import dev.holdfast.internal.war.fixture.Api;
import dev.holdfast.internal.war.fixture.RestTest;
import java.io.ByteArrayInputStream;
import java.io.IOException;
import java.io.InputStream;
import java.net.http.HttpRequest.BodyPublishers;
import java.net.http.HttpResponse;
import java.util.Arrays;
import java.util.Collections;
import java.util.List;
import java.util.Random;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

class BlobsIT extends RestTest {
  private static final int CHUNK = 256 << 10;

  private final byte[] content = bytes(5 * CHUNK + 100);

  @ParameterizedTest
  @ValueSource(ints = {0, 1, 4 * CHUNK, 9 * CHUNK + 1})
  void whatIsUploadedToARootComesBackAndGoesWithIt(int size) {
    byte[] bytes = bytes(size);
    Answer made =
        service
            .with("Content-Type", "application/x-www-form-urlencoded")
            .send(
                "POST",
                "/blobs?root=film",
                BodyPublishers.ofInputStream(() -> new ByteArrayInputStream(bytes)))
            .expect(201)
            .expect("/size", "" + size);
    String id = made.text("/id");
    assertThat(made.header("Location")).isEqualTo(service.url() + "/blobs/" + id);
    service.get("/roots").expect("/roots/film", "{'$ref': '" + id + "'}");
    assertThat(collect()).isEqualTo("0");

    Answer answer = service.with("Accept", "application/json").get("/blobs/" + id).expect(200);
    assertThat(answer.response().body()).isEqualTo(bytes);
    assertThat(answer.header("Content-Length")).isEqualTo("" + size);
    assertThat(answer.header("Content-Type")).isEqualTo("application/octet-stream");
    assertThat(
            service
                .get("/roots/film?depth=all")
                .expect("/frontier", "[]")
                .each("/objects", "/type"))
        .containsExactly("holdfast.Blob");

    service.post("/commit", "{'roots': {'film': null}}").expect(200);
    assertThat(collect()).isEqualTo("" + (1 + (size + CHUNK - 1) / CHUNK));
    service.get("/blobs/" + id).expectProblem(404, "not-found");
  }

  @Test
  void aTransactionKeepsItsBlobsUnseenUntilItLinksThem() {
    String transaction = "/transactions/" + service.post("/transactions", "{}").text("/id");
    String first = service.post(transaction + "/blobs", content).expect(200).text("/id");
    String second = service.post(transaction + "/blobs", new byte[] {7}).expect(200).text("/id");
    service.get("/blobs/" + first).expectProblem(404, "not-found");
    collect();
    service
        .post(
            transaction + "/commit",
            "{'roots': {'both': [{'$ref': '%s'}, {'$ref': '%s'}]}}",
            first,
            second)
        .expect(200);
    assertThat(collect()).isEqualTo("0");
    assertThat(service.get("/blobs/" + first).response().body()).isEqualTo(content);
    assertThat(service.get("/blobs/" + second).response().body()).containsExactly(7);
    expectRefused(() -> service.post(transaction + "/blobs", new byte[1]), 410, "expired");
  }

  @Test
  void aReplicaHoldsItsBlobUntilItLetsGo() {
    String replica = service.post("/replicas", "{}").text("/id");
    Answer made = service.post("/blobs?replica=" + replica, content).expect(201);
    assertThat(made.text("/stamp")).isNotEmpty();
    assertThat(collect()).isEqualTo("0");
    service.delete("/replicas/" + replica).expect(204);
    assertThat(collect()).isEqualTo("7");
    expectRefused(() -> service.post("/blobs?replica=" + replica, new byte[1]), 410, "expired");
  }

  @Test
  void anUploadThatIsNotHeldOrNotRawIsRefused() {
    byte[] one = new byte[1];
    expectRefused(() -> service.post("/blobs", one), 400, "invalid", "root or a replica");
    Api form = service.with("Content-Type", "multipart/form-data; boundary=x");
    expectRefused(() -> form.post("/blobs?root=a", one), 415, "invalid", "not a form");
    Api packed = service.with("Content-Encoding", "gzip");
    expectRefused(() -> packed.post("/blobs?root=a", one), 415, "invalid", "as it is sent");
  }

  @Test
  void anUploadThatBreaksOffMakesNoBlob() throws IOException {
    String transaction = "/transactions/" + service.post("/transactions", "{}").text("/id");
    assertThat(service.postRaw(transaction + "/blobs", content, content.length + 1))
        .doesNotContain("\"size\"");
    service.post(transaction + "/commit", "{}").expect(200);
    assertThat(collect()).as("one stage of chunks, and no header").isEqualTo("4");
  }

  @ParameterizedTest
  @CsvSource({
    "bytes=0-0, 0, 1",
    "bytes=262143-524288, 262143, 524289",
    "bytes=1310000-, 1310000, 1310820",
    "bytes=-5, 1310815, 1310820",
    "bytes=-99999999999999999999, 0, 1310820",
    "bytes=7-99999999999999999999, 7, 1310820"
  })
  void aRangeGivesThoseBytes(String range, int start, int end) {
    Answer answer = service.with("Range", range).get(upload()).expect(206);
    assertThat(answer.response().body()).isEqualTo(Arrays.copyOfRange(content, start, end));
    assertThat(answer.header("Content-Range"))
        .isEqualTo("bytes " + start + "-" + (end - 1) + "/1310820");
  }

  @Test
  void aRangePastTheEndIsRefusedAndOneThatIsNotUnderstoodIsIgnored() {
    String blob = upload();
    for (String range : List.of("bytes=1310820-", "bytes=2000000-3000000", "bytes=-0")) {
      Answer answer = service.with("Range", range).get(blob).expectProblem(416, "invalid");
      assertThat(answer.header("Content-Range")).isEqualTo("bytes */1310820");
    }
    for (String range : List.of("bytes=5-2", "bytes=0-1,4-5", "lines=1-2", "bytes=-")) {
      assertThat(service.with("Range", range).get(blob).expect(200).response().body())
          .isEqualTo(content);
    }
  }

  @Test
  void theTagSavesADownloadAndGuardsAResumedOne() {
    String blob = upload();
    Answer head = service.send("HEAD", blob, BodyPublishers.noBody()).expect(200);
    assertThat(head.header("Content-Length")).isEqualTo("1310820");
    assertThat(head.header("Accept-Ranges")).isEqualTo("bytes");
    String tag = head.header("ETag");
    service.with("If-None-Match", tag).get(blob).expect(304);
    Api resuming = service.with("Range", "bytes=9-").with("If-Range", tag);
    resuming.get(blob).expect(206);
    resuming.get(upload()).expect(200);
  }

  @Test
  void aDownloadOutlivesTheLastReferenceToItsBlob() throws IOException {
    // More than the sockets hold.
    byte[] large = bytes(100 * CHUNK);
    String id = service.post("/blobs?root=film", large).text("/id");
    try (InputStream body = service.download("/blobs/" + id).body()) {
      service.post("/commit", "{'roots': {'film': null}}").expect(200);
      collect();
      collect();
      assertThat(Arrays.equals(body.readAllBytes(), large)).isTrue();
    }
  }

  @Test
  void lengthsAndOffsetsGoBeyondTwoGigabytes() {
    String blob = upload();
    String chunks = String.join(",", Collections.nCopies(20_000, "{'$ref': '1'}"));
    update(
        blob.substring("/blobs/".length()),
        "'size': 5242880000, 'chunks': {'$lazy': [" + chunks + "]}");
    assertThat(service.send("HEAD", blob, BodyPublishers.noBody()).header("Content-Length"))
        .isEqualTo("5242880000");
    byte[] tail =
        service.with("Range", "bytes=-" + 4 * CHUNK).get(blob).expect(206).response().body();
    assertThat(Arrays.copyOfRange(tail, 3 * CHUNK, 4 * CHUNK))
        .isEqualTo(Arrays.copyOf(content, CHUNK));
  }

  @Test
  @Timeout(60)
  void whatIsNoSoundBlobIsAProblemOrBreaksOffAndIsNeverOtherBytes() throws IOException {
    String blob = upload();
    service.get("/blobs/1").expectProblem(400, "invalid", "holdfast.Chunk", "not a blob");
    service.get("/blobs/x").expectProblem(400, "invalid", "not an object id");

    update("6", "'data': 'damaged'");
    HttpResponse<InputStream> download = service.download(blob);
    assertThat(download.statusCode()).isEqualTo(200);
    try (InputStream body = download.body()) {
      assertThatThrownBy(body::readAllBytes).isInstanceOf(IOException.class);
    }
    update("1", "'data': 'damaged'");
    service.get(blob).expectProblem(400, "invalid", "malformed");
    // It reads no chunk.
    service.send("HEAD", blob, BodyPublishers.noBody()).expect(200);
  }

  private String upload() {
    return "/blobs/" + service.post("/blobs?root=film", content).expect(201).text("/id");
  }

  private void update(String id, String fields) {
    service
        .post("/commit", "{'update': [{'id': '%s', 'expect': {}, 'set': {%s}}]}", id, fields)
        .expect(200);
  }

  private String collect() {
    return service.post("/gc", "{'wait': true}").expect(200).text("/reclaimed");
  }

  private static byte[] bytes(int size) {
    byte[] bytes = new byte[size];
    new Random(size).nextBytes(bytes);
    return bytes;
  }
}
