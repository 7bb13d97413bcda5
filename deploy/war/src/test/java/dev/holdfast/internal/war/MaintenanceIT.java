package dev.holdfast.internal.war;

import static org.assertj.core.api.Assertions.assertThat;

import dev.holdfast.internal.war.fixture.Answer;
import dev.holdfast.internal.war.fixture.RestTest;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;

class MaintenanceIT extends RestTest {
  @BeforeEach
  void cutTwoRoomsLoose() {
    commitCampus();
    service
        .post("/commit", "{'update': [{'id': '1', 'version': 1, 'unset': ['doors']}]}")
        .expect(200);
  }

  @Test
  void collectionWithWaitReportsWhatItReclaimed() {
    service
        .post("/gc", "{'wait': true}")
        .expect(200)
        .expect("/reclaimed", "2")
        .expect("/deferred", "[]");

    service.get("/objects/2").expectProblem(404, "not-found");
    service.get("/gc").expect("/phase", "'idle'").expect("/collections/0/reclaimed", "2");
    service
        .post("/verify", "")
        .expect(200)
        .expect("", "{'ok': true, 'objects': 1, 'problems': []}");
  }

  @Test
  @Timeout(60)
  void collectionWithoutWaitIsAcceptedAndRuns() {
    Answer accepted = service.post("/gc", "").expect(202);
    assertThat(accepted.header("Location")).isEqualTo(service.url() + "/gc");

    while (service.get("/gc").json().get("collections").isEmpty()) {
      Thread.yield();
    }
    service.get("").expect("/objects", "1");
  }

  @Test
  void badRequestCollectsNothing() {
    expectRefused(() -> service.post("/gc", "{'wait': 'soon'}"), 400, "invalid", "wait");
    expectRefused(() -> service.post("/gc", "{'wiat': true}"), 400, "invalid", "wiat");
    expectRefused(() -> service.post("/verify", "{'repair': true}"), 400, "invalid");
    service.get("/gc").expect("/collections", "[]");
  }
}
