package dev.holdfast.internal.war;

import static org.assertj.core.api.Assertions.assertThat;

import dev.holdfast.internal.war.fixture.Answer;
import dev.holdfast.internal.war.fixture.Api;
import dev.holdfast.internal.war.fixture.Crowd;
import dev.holdfast.internal.war.fixture.RestTest;
import dev.holdfast.internal.war.fixture.Stalls;
import dev.holdfast.internal.war.fixture.Waiter;
import java.io.BufferedReader;
import java.io.IOException;
import java.io.InputStream;
import java.io.InputStreamReader;
import java.net.http.HttpRequest.BodyPublishers;
import java.net.http.HttpResponse;
import java.nio.charset.StandardCharsets;
import java.util.Iterator;
import java.util.List;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;

@Timeout(180)
class ChangesIT extends RestTest {
  @BeforeEach
  void fill() {
    commitCampus();
  }

  private void touch(int id) {
    service
        .post("/commit", "{'update': [{'id': '%d', 'expect': {}, 'increment': {'n': 1}}]}", id)
        .expect(200);
  }

  private String replicaOfTheStore() {
    String replica = service.post("/replicas", "").text("/id");
    service.post("/fetch", "{'ids': ['3'], 'replica': '%s'}", replica).expect(200);
    return replica;
  }

  private static String event(int seq, String ids) {
    return "id: %d\ndata: {'seq':%d,'changed':[%s]}".formatted(seq, seq, ids);
  }

  @Test
  void listsWhatChangedSinceACommit() {
    touch(2);
    service.get("/changes?since=0").expect("", "{'seq': 2, 'changed': ['0', '1', '2', '3']}");
    service.get("/changes?since=1&waitSeconds=300").expect("", "{'seq': 2, 'changed': ['2']}");
    service.get("/changes?since=2&waitSeconds=1").expect("", "{'seq': 2, 'changed': []}");
    service.get("/changes").expect("", "{'seq': 2, 'changed': []}");
    Answer cbor = service.with("Accept", "application/cbor").get("/changes?since=1").expect(200);
    assertThat(cbor.header("Content-Type")).startsWith("application/cbor");
  }

  @Test
  void replicaHearsOnlyOfWhatItHolds() throws IOException {
    String query = "?since=1&waitSeconds=300&replica=" + replicaOfTheStore();
    try (Waiter poll = new Waiter(service, "/changes" + query);
        Waiter stream = new Waiter(service, "/events" + query).expect(200)) {
      touch(1);
      touch(3);
      assertThat(poll.expect(200).next()).isEqualTo("{'seq':3,'changed':['3']}");
      assertThat(stream.nextEvent()).isEqualTo(event(3, "'3'"));
    }
  }

  @Test
  void streamStartsFromNowAndSaysWhereThatIs() throws IOException {
    HttpResponse<InputStream> response =
        service.with("Accept", "text/event-stream").download("/events");
    assertThat(response.headers().firstValue("Content-Type").orElseThrow())
        .startsWith("text/event-stream");
    assertThat(response.headers().allValues("Cache-Control")).containsExactly("no-store");
    try (BufferedReader in =
        new BufferedReader(new InputStreamReader(response.body(), StandardCharsets.UTF_8))) {
      Iterator<String> fields = in.lines().filter(line -> line.matches("\\w.*")).iterator();
      assertThat(fields.next()).isEqualTo("id: 1");
      for (int seq = 2; seq <= 4; seq++) {
        touch(2);
        assertThat(fields.next() + "\n" + fields.next())
            .isEqualTo(event(seq, "'2'").replace('\'', '"'));
      }
      service.delete("").expect(204);
      assertThat(fields.next()).isEqualTo("event: error");
      assertThat(fields.next()).contains("unavailable");
      assertThat(fields).isExhausted();
    }
  }

  @Test
  void streamResumesFromTheLastEventRatherThanFromSince() throws IOException {
    touch(2);
    touch(3);
    try (Waiter first = new Waiter(service, "/events?since=1").expect(200);
        Waiter again =
            new Waiter(service.with("Last-Event-ID", "2"), "/events?since=1").expect(200)) {
      assertThat(first.nextEvent()).isEqualTo(event(3, "'2','3'"));
      assertThat(again.nextEvent()).isEqualTo(event(3, "'3'"));
    }
  }

  @Test
  void quietStreamGetsCommentsAndEndsWithItsReplica() throws IOException {
    String replica = replicaOfTheStore();
    try (Waiter stream =
        new Waiter(service, "/events?since=1&waitSeconds=1&replica=" + replica).expect(200)) {
      assertThat(List.of(stream.next(), stream.next())).containsOnly(": keep-alive");
      service.delete("/replicas/" + replica).expect(204);
      assertThat(stream.nextEvent()).startsWith("event: error\n").contains("'code':'expired'");
      assertThat(stream.next()).isEmpty();
    }
    service.get("/changes?replica=" + replica).expectProblem(410, "expired");
    service.get("/events?replica=" + replica).expectProblem(410, "expired");
  }

  @Test
  void moreWaitersThanRequestThreadsAllHearOfACommit() throws IOException {
    try (Crowd crowd = new Crowd(service, 1, 600)) {
      touch(2);
      for (Waiter poll : crowd.polls()) {
        assertThat(poll.expect(200).next()).isEqualTo("{'seq':2,'changed':['2']}");
      }
      for (Waiter stream : crowd.streams()) {
        assertThat(stream.nextEvent()).isEqualTo(event(2, "'2'"));
      }
    }
  }

  @Test
  void waitersDoNotKeepAServiceFromBeingDeleted() throws IOException {
    try (Crowd crowd = new Crowd(service, 1, 300)) {
      service.delete("").expect(204);
      crowd.expectToldOfTheEnd();
    }
  }

  @Test
  void stalledAndVanishedClientsHoldNobodyUp() throws IOException {
    int objects = Stalls.importEnough(service);
    try (Waiter stalledPoll = Stalls.reader(service, "/changes?since=0");
        Waiter stalledStream = Stalls.reader(service, "/events?since=0");
        Waiter stream = new Waiter(service, "/events?since=2").expect(200)) {
      new Crowd(service, 2, 10).close();
      for (int seq = 3; seq <= 5; seq++) {
        touch(seq - 2);
        assertThat(stream.nextEvent()).isEqualTo(event(seq, "'" + (seq - 2) + "'"));
      }
      assertThat(stalledStream.nextEvent().chars().filter(c -> c == ',').count())
          .isGreaterThan(objects);
      // It was stalled indeed: the three commits reach it as one event.
      assertThat(stalledStream.nextEvent()).isEqualTo(event(5, "'1','2','3'"));
      service.delete("").expect(204);
      assertThat(stalledPoll.next().chars().filter(c -> c == ',').count()).isGreaterThan(objects);
    }
  }

  @Test
  void headOfAStreamEnds() {
    service.send("HEAD", "/events", BodyPublishers.noBody()).expect(200);
    service.get("").expect(200);
  }

  @Test
  void badQueriesAreRefusedBeforeAnyWait() {
    for (String route : List.of("/changes", "/events")) {
      for (String since : List.of("-1", "2", "soon", "", "99999999999999999999")) {
        service.get(route + "?since=" + since).expectProblem(400, "invalid", "since");
      }
      for (String wait : List.of("-1", "301", "1.5")) {
        service
            .get(route + "?waitSeconds=" + wait)
            .expectProblem(400, "invalid", "waitSeconds", "300");
      }
      service.get(route + "?wait=1").expectProblem(400, "invalid", "waitSeconds");
      service.get(route + "?replica=nobody").expectProblem(404, "not-found", "nobody");
      service.get(route + "?epoch=other").expectProblem(410, "expired");
      service.with("Authorization", null).get(route).expectProblem(401, "unauthorized");
      api.get("/services/nowhere" + route).expectProblem(404, "not-found");
    }
    service.get("/events?waitSeconds=0").expectProblem(400, "invalid", "from 1 to");
    Api lost = service.with("Accept", "text/event-stream").with("Last-Event-ID", "x");
    lost.get("/events").expectProblem(400, "invalid", "Last-Event-ID");
  }
}
