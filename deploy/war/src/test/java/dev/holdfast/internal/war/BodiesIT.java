package dev.holdfast.internal.war;

import static java.nio.charset.StandardCharsets.UTF_16;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import dev.holdfast.internal.war.fixture.Answer;
import dev.holdfast.internal.war.fixture.RestTest;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.io.OutputStream;
import java.net.http.HttpRequest.BodyPublishers;
import java.util.Arrays;
import java.util.List;
import java.util.zip.GZIPOutputStream;
import org.junit.jupiter.api.Test;

class BodiesIT extends RestTest {
  private static final String ROOT = "{\"roots\": {\"a\": \"café\"}}\r\n";

  @Test
  void anyMessageMayBeGzippedWithOrWithoutTheHeader() throws IOException {
    service.post("/commit", gzip(ROOT.getBytes(UTF_16))).expect("/seq", "1");
    service.get("/roots").expect("/roots", "{'a': 'café'}");
    service
        .with("Content-Encoding", "gzip")
        .post("/commit", gzip(ROOT.replace("café", "tea").getBytes(UTF_8)))
        .expect("/seq", "2");
  }

  @Test
  void aCutMessageChangesNothing() throws IOException {
    byte[] whole = gzip(ROOT.getBytes(UTF_8));
    for (int length : new int[] {5, 10, whole.length - 1}) {
      expectRefused(
          () -> service.post("/commit", Arrays.copyOf(whole, length)), 400, "invalid", "cut");
    }
  }

  @Test
  void theSizeLimitHoldsUnpackedAndTheHeapComesBackAfterARefusal() throws IOException {
    byte[] packed = gzip(" ".repeat(65 << 20).getBytes(UTF_8));
    // Each takes much of the pool, so without a release the later ones would get 429.
    for (int i = 0; i < 6; i++) {
      expectRefused(() -> service.post("/commit", packed), 413, "too-large", "64 MiB");
    }
  }

  @Test
  void headOfADownloadStatesNoLength() {
    commitCampus();
    for (String route : List.of("/export", "/backup", "/roots/campus/document")) {
      Answer head = service.send("HEAD", route, BodyPublishers.noBody()).expect(200);
      assertThat(head.header("Content-Type")).isEqualTo(service.get(route).header("Content-Type"));
      assertThat(head.response().headers().firstValue("Content-Length")).isEmpty();
    }
  }

  private static byte[] gzip(byte[] content) throws IOException {
    ByteArrayOutputStream packed = new ByteArrayOutputStream();
    try (OutputStream out = new GZIPOutputStream(packed)) {
      out.write(content);
    }
    return packed.toByteArray();
  }
}
