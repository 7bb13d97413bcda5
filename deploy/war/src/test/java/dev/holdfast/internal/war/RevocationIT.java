package dev.holdfast.internal.war;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.holdfast.internal.war.fixture.Answer;
import dev.holdfast.internal.war.fixture.Api;
import dev.holdfast.internal.war.fixture.RestTest;
import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import java.io.PipedInputStream;
import java.io.PipedOutputStream;
import java.net.http.HttpRequest.BodyPublishers;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import org.junit.jupiter.api.Test;

class RevocationIT extends RestTest {
  @Test
  void tokensGoWithTheirServiceOnlyIfAsked() {
    Api holder = as(issue("reader"));
    service.delete("").expect(204);
    service.put("", "{}").expect(201);
    holder.get("").expect(200);

    service.delete("?revokeTokens=yes").expectProblem(400, "invalid", "revokeTokens");
    service.delete("?revokeTokens=true&seq=7").expectProblem(409, "conflict");
    holder.get("").expect(200);
    service.delete("?revokeTokens=true").expect(204);
    holder.get("").expectProblem(401, "unauthorized");

    Api left = as(issue("reader"));
    service.delete("?revokeTokens=true").expect(404);
    left.get("").expectProblem(401, "unauthorized");
  }

  @Test
  void anUploadDoesNotOutlastItsToken() throws IOException {
    Answer token = issue("writer");
    PipedOutputStream rest = new PipedOutputStream();
    InputStream body = new PipedInputStream(rest, 1 << 20);
    CompletableFuture<Answer> upload =
        CompletableFuture.supplyAsync(
            () ->
                as(token).send("POST", "/import?root=a", BodyPublishers.ofInputStream(() -> body)));
    rest.write(("[" + " ".repeat(100_000)).getBytes(UTF_8));
    while (service.get("/transactions").json().get("transactions").isEmpty()) {
      assertThat(upload).isNotDone();
    }

    api.delete("/tokens/" + token.text("/id")).expect(204);
    rest.write("1]".getBytes(UTF_8));
    rest.close();

    upload.join().expectProblem(401, "unauthorized", "revoked");
    service.get("").expect("/seq", "0");
  }

  @Test
  void aDownloadDoesNotOutlastItsToken() throws IOException {
    String blob = service.post("/blobs?root=film", new byte[40 << 20]).expect(201).text("/id");
    for (String path : List.of("/blobs/" + blob, "/export")) {
      Answer token = issue("reader");
      try (InputStream download = as(token).download(path).body()) {
        api.delete("/tokens/" + token.text("/id")).expect(204);
        assertThatThrownBy(() -> download.transferTo(OutputStream.nullOutputStream()))
            .as(path)
            .isInstanceOf(IOException.class);
      }
    }
  }

  @Test
  void theAuditLogHasNoEvictionForAFailedImport() {
    String cookie = api.post("/session", "").expect(200).header("Set-Cookie").split(";")[0];
    service
        .with("Authorization", null)
        .with("Cookie", cookie)
        .with("X-Holdfast-Console", "1")
        .post("/import", "{")
        .expect(400);

    assertThat(audit()).contains("import").doesNotContain("evict transaction");
  }

  private List<String> audit() {
    String token = issue("admin").text("/token");
    return api.with("Authorization", "Bearer " + token).get("/audit").each("/entries", "/action");
  }

  private Answer issue(String role) {
    return api.post("/tokens", "{'service': '%s', 'role': '%s'}", name, role).expect(201);
  }

  private Api as(Answer token) {
    return service.with("Authorization", "Bearer " + token.text("/token"));
  }
}
