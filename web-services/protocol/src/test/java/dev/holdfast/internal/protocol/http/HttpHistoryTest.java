package dev.holdfast.internal.protocol.http;

import static dev.holdfast.internal.protocol.Refusal.assertRefused;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import com.sun.net.httpserver.HttpHandler;
import dev.holdfast.internal.protocol.message.Messages;
import dev.holdfast.internal.protocol.wire.Encoding;
import dev.holdfast.internal.store.ObjectService;
import dev.holdfast.internal.store.commit.ChangeSet;
import dev.holdfast.internal.store.commit.CommitResult;
import dev.holdfast.internal.store.commit.Provenance;
import dev.holdfast.internal.store.error.CommitInDoubtException;
import dev.holdfast.internal.store.error.ErrorCode;
import dev.holdfast.internal.store.error.StoreException;
import dev.holdfast.internal.store.history.AsOf;
import dev.holdfast.store.Value;
import java.io.IOException;
import java.time.Duration;
import java.time.Instant;
import java.util.Map;
import java.util.OptionalInt;
import java.util.OptionalLong;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

@Timeout(60)
class HttpHistoryTest {
  private static final ChangeSet CHANGES = ChangeSet.builder().root("a", Value.of(1)).build();
  private static final CommitResult RESULT = new CommitResult(2, Map.of(), OptionalLong.empty());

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

  @ParameterizedTest
  @ValueSource(strings = {"model", "note", "madeAt", "onBehalfOf"})
  void theFirstReleaseGetsACommitWithoutWhatItCannotRead(String member) throws IOException {
    server.answer(Messages.COMMIT_RESULT, RESULT);
    HttpHandler accept = server.handler;
    server.refuse(
        StoreException.invalid("byte 9: unknown member \"" + member + "\"; the members here are"));
    HttpHandler refuse = server.handler;
    server.handler = exchange -> (server.seen.size() == 1 ? refuse : accept).handle(exchange);
    ChangeSet sent =
        CHANGES
            .withModel(member.equals("model") ? OptionalInt.of(2) : OptionalInt.empty())
            .withProvenance(new Provenance("ada", "why", Instant.EPOCH));

    assertThat(service.commit(sent, "key")).isEqualTo(RESULT);

    assertThat(server.seen).hasSize(2);
    assertThat(server.last().body()).isEqualTo(Encoding.CBOR.toBytes(Messages.CHANGE_SET, CHANGES));
    assertThat(server.last().headers().getFirst("Idempotency-Key")).isEqualTo("key");
  }

  @Test
  void anEmptyProvenanceAddsNoMember() {
    assertThat(Encoding.JSON.toBytes(Messages.CHANGE_SET, CHANGES))
        .asString()
        .isEqualTo("{\"roots\":{\"a\":1}}");
  }

  @Test
  void theFirstReleaseIsToldFromAMissingCommit() {
    server.refuse(StoreException.notFound("there is no route GET /s/commits/7"));
    assertRefused(
        ErrorCode.INVALID, "keeps no history", () -> service.history().changesOf(7, null, 1));
    server.refuse(StoreException.invalid("byte 9: unknown member \"asOf\"; the members here are"));
    assertRefused(
        ErrorCode.INVALID,
        "keeps no history",
        () -> service.begin(Duration.ofMinutes(1), new AsOf.Commit(7)));
    server.refuse(StoreException.notFound("there is no commit 7"));
    assertRefused(
        ErrorCode.NOT_FOUND, "no commit 7", () -> service.history().changesOf(7, null, 1));
  }

  @Test
  void anUndoWhoseAnswerIsLostIsInDoubtAndNotSentAgain() {
    server.hangUp();

    assertThatThrownBy(() -> service.history().undo(7, Provenance.NONE, null))
        .isInstanceOf(CommitInDoubtException.class);
    assertThat(server.seen).hasSize(1);
  }

  @Test
  void aTagsNameCannotLeadToAnotherRoute() {
    assertRefused(ErrorCode.INVALID, "no valid tag", () -> service.history().untag(".."));
    assertThat(server.seen).isEmpty();
  }
}
