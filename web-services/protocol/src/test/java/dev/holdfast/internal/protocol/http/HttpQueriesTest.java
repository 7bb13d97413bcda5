package dev.holdfast.internal.protocol.http;

import static dev.holdfast.internal.protocol.Refusal.assertRefused;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.holdfast.internal.protocol.message.PackedResults;
import dev.holdfast.internal.protocol.message.Problem;
import dev.holdfast.internal.protocol.message.graph.PackedGraphs;
import dev.holdfast.internal.store.ObjectService;
import dev.holdfast.internal.store.commit.ChangeSet;
import dev.holdfast.internal.store.error.ErrorCode;
import dev.holdfast.internal.store.error.StoreException;
import dev.holdfast.internal.store.fetch.Graph;
import dev.holdfast.internal.store.fetch.QueryRequest;
import dev.holdfast.internal.store.fetch.QueryResult;
import dev.holdfast.internal.store.object.StoredObject;
import dev.holdfast.internal.store.query.DuplicateKeyException;
import dev.holdfast.internal.store.query.Matches;
import dev.holdfast.internal.store.query.Search;
import dev.holdfast.store.Value;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.util.List;
import java.util.Map;
import java.util.OptionalLong;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.atomic.AtomicInteger;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;

@Timeout(60)
class HttpQueriesTest {
  private static final QueryRequest REQUEST = QueryRequest.of(Search.in(7, "serial = ?1"));
  private static final QueryResult RESULT =
      new QueryResult(
          new Graph(
              3,
              "e",
              OptionalLong.empty(),
              List.of(new StoredObject(9, "Asset", 2, Map.of("serial", Value.of("A-1")))),
              List.of()),
          new Matches(List.of(9L), "more", OptionalLong.of(2)),
          new QueryResult.Plan("bySerial", 2));

  private MockServer server;
  private ObjectService service;

  @BeforeEach
  void start() throws IOException {
    server = new MockServer();
    service = new HttpObjectService(server.uri(), "secret");
  }

  @AfterEach
  void stop() {
    service.close();
    server.close();
  }

  @Test
  void readsAResultAfterTheBytesOfALongSearch() throws IOException {
    ByteArrayOutputStream body = searching();
    PackedResults.write(RESULT, body);
    server.answer(200, PackedGraphs.MEDIA_TYPE, body.toByteArray());

    assertThat(service.query(REQUEST)).isEqualTo(RESULT);
    assertThat(server.last().line()).isEqualTo("POST /s/query");
  }

  @Test
  void throwsTheFailureOfALongSearchWithItsCode() throws IOException {
    ByteArrayOutputStream body = searching();
    PackedResults.writeFailure(Problem.of(StoreException.expired("too old")), body);
    server.answer(200, PackedGraphs.MEDIA_TYPE, body.toByteArray());

    assertRefused(ErrorCode.EXPIRED, "too old", () -> service.query(REQUEST));
  }

  @Test
  void hangsUpOnASearchThatIsNoLongerWanted() throws InterruptedException {
    CountDownLatch hungUp = new CountDownLatch(1);
    server.handler =
        exchange -> {
          exchange.getResponseHeaders().set("Content-Type", PackedGraphs.MEDIA_TYPE);
          exchange.sendResponseHeaders(200, 0);
          try {
            while (true) {
              exchange.getResponseBody().write(new byte[1_024]);
            }
          } finally {
            hungUp.countDown();
          }
        };
    AtomicInteger asked = new AtomicInteger();

    assertRefused(
        ErrorCode.UNAVAILABLE,
        "given up",
        () -> service.query(REQUEST, () -> asked.incrementAndGet() < 3));
    hungUp.await();
    assertThat(server.seen).hasSize(1);
  }

  @Test
  void rebuildsADuplicateWithItsIndexAndHolder() {
    for (OptionalLong holder : List.of(OptionalLong.of(9), OptionalLong.empty())) {
      server.refuse(new DuplicateKeyException("taken", "bySerial", holder));

      assertThatThrownBy(() -> service.commit(ChangeSet.EMPTY))
          .isInstanceOfSatisfying(
              DuplicateKeyException.class,
              refusal -> {
                assertThat(refusal.index()).isEqualTo("bySerial");
                assertThat(refusal.holder()).isEqualTo(holder);
              });
    }
  }

  @Test
  void tellsAServerWithoutQueriesFromAMissingSet() {
    server.refuse(new StoreException(ErrorCode.NOT_FOUND, "there is no route \"/s/query\""));
    assertRefused(ErrorCode.INVALID, "update it", () -> service.query(REQUEST));

    server.refuse(new StoreException(ErrorCode.NOT_FOUND, "there is no object 7"));
    assertRefused(ErrorCode.NOT_FOUND, "object 7", () -> service.indexes(7));
  }

  private static ByteArrayOutputStream searching() {
    ByteArrayOutputStream body = new ByteArrayOutputStream();
    body.writeBytes(new byte[] {PackedResults.SEARCHING, PackedResults.SEARCHING});
    return body;
  }
}
