package dev.holdfast.internal.war;

import static org.assertj.core.api.Assertions.assertThat;

import dev.holdfast.internal.war.fixture.Answer;
import dev.holdfast.internal.war.fixture.Api;
import dev.holdfast.internal.war.fixture.RestTest;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.util.Arrays;
import java.util.zip.GZIPOutputStream;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;

class StorageIT extends RestTest {
  private Api copy;

  @BeforeEach
  void nameTheCopy() {
    copy = api.at("/services/copy-" + name);
  }

  @AfterEach
  void deleteTheCopy() {
    assertThat(copy.delete("").status()).isIn(204, 404);
  }

  @Test
  void restoredServiceHasTheSameObjectsInANewEpoch() throws IOException {
    commitCampus();
    Answer backup = service.get("/backup").expect(200);
    assertThat(backup.header("Content-Type")).isEqualTo("application/octet-stream");

    Answer restored = copy.post("/restore", gzip(backup.response().body())).expect(201);

    restored.expect("/seq", "1").expect("/objects", "3").expect("/storage", "'xodus'");
    assertThat(restored.header("Location")).isEqualTo(copy.url());
    assertThat(copy.get("/objects/0?depth=all").json().get("objects"))
        .isEqualTo(service.get("/objects/0?depth=all").json().get("objects"));
    copy.get("/roots?epoch=" + service.get("").text("/epoch")).expectProblem(410, "expired");
  }

  @Test
  void refusedRestoreLeavesNoService() throws IOException {
    commitCampus();
    byte[] backup = service.get("/backup").response().body();
    byte[] damaged = backup.clone();
    damaged[backup.length / 2] ^= 1;

    copy.post("/restore", Arrays.copyOf(backup, 100)).expectProblem(400, "invalid", "is cut");
    copy.post("/restore", damaged).expectProblem(400, "invalid", "checksum");
    copy.post("/restore", Arrays.copyOf(gzip(backup), 100)).expectProblem(400, "invalid", "is cut");
    copy.post("/restore", "{'roots': {}}").expectProblem(400, "invalid", "not a Holdfast backup");
    copy.post("/restore?storage=tape", backup).expectProblem(400, "invalid", "no storage \"tape\"");
    copy.get("/backup").expectProblem(404, "not-found");
    expectRefused(() -> service.post("/restore", backup), 409, "conflict", "exists");
  }

  @Test
  void migratesWithAndWithoutWaiting() {
    commitCampus();
    String before = service.get("/objects/0?depth=all").body();

    service
        .post("/migrate", "{'storage': 'h2', 'wait': true}")
        .expect(200)
        .expect("/storage", "'h2'")
        .expect("/migration", "{'storage': 'h2', 'phase': 'done', 'done': 3, 'total': 3}");
    assertThat(service.get("/objects/0?depth=all").body()).isEqualTo(before);
    copy.post("/restore?storage=h2", service.get("/backup").response().body())
        .expect(201)
        .expect("/storage", "'h2'");

    Answer begun = service.post("/migrate", "{'storage': 'xodus'}").expect(202);
    assertThat(begun.expect("/migration/storage", "'xodus'").header("Location"))
        .isEqualTo(service.url());
    String phase;
    do {
      phase = service.get("").text("/migration/phase");
    } while (phase.endsWith("ing"));
    service.get("").expect("/storage", "'xodus'").expect("/migration/phase", "'done'");
    assertThat(service.get("/objects/0?depth=all").body()).isEqualTo(before);
  }

  @Test
  void migrationNeedsAStorageThatTheServerHas() {
    expectRefused(() -> service.post("/migrate", "{}"), 400, "invalid", "storage");
    expectRefused(
        () -> service.post("/migrate", "{'storage': 'database'}"), 400, "invalid", "no storage");
    expectRefused(
        () -> service.post("/migrate", "{'storage': 'jdbc:h2:mem:x'}"),
        400,
        "invalid",
        "no storage");
    service.post("/migrate", "{'storage': 'xodus', 'wait': true}").expect(200);
  }

  private static byte[] gzip(byte[] file) throws IOException {
    ByteArrayOutputStream packed = new ByteArrayOutputStream();
    try (GZIPOutputStream out = new GZIPOutputStream(packed)) {
      out.write(file);
    }
    return packed.toByteArray();
  }
}
