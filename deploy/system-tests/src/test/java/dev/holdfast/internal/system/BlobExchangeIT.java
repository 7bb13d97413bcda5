package dev.holdfast.internal.system;

import static org.assertj.core.api.Assertions.assertThat;

import dev.holdfast.Blob;
import dev.holdfast.Holdfast;
import dev.holdfast.Options;
import dev.holdfast.internal.protocol.http.HttpTransport;
import dev.holdfast.internal.protocol.http.Request;
import dev.holdfast.internal.protocol.http.Timeouts;
import dev.holdfast.suite.Backend;
import java.io.ByteArrayInputStream;
import java.io.ByteArrayOutputStream;
import java.net.URI;
import java.util.List;
import java.util.Random;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.extension.ExtendWith;

@ExtendWith(ServerBackend.Source.class)
@Timeout(300)
class BlobExchangeIT {
  private static final String BYTES = "application/octet-stream";

  @Test
  void blobsMadeOverRestAndInJavaReadTheOtherWay(Backend backend) {
    byte[] content = new byte[3_000_000];
    new Random(1).nextBytes(content);
    List<String> access = backend.handOver();
    HttpTransport rest =
        new HttpTransport(URI.create(access.get(0)), access.get(1), Timeouts.DEFAULT);
    try (backend;
        Holdfast store = backend.open(Options.defaults())) {
      rest.call(
          Request.of("POST", "/blobs?root=rest")
              .withUpload(BYTES, new ByteArrayInputStream(content)));
      assertThat(store.<byte[]>read(ws -> ws.root("rest", Blob.class).bytes())).isEqualTo(content);

      Blob blob = Blob.of(content);
      store.write(ws -> ws.setRoot("java", blob));
      long id = store.read(ws -> ws.idOf(blob).orElseThrow());
      ByteArrayOutputStream copy = new ByteArrayOutputStream();
      rest.download(Request.of("GET", "/blobs/" + id), BYTES, copy);
      assertThat(copy.toByteArray()).isEqualTo(content);
    }
  }
}
