package dev.holdfast.internal.protocol.http;

import static dev.holdfast.internal.protocol.Refusal.assertRefused;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import com.sun.net.httpserver.HttpExchange;
import com.sun.net.httpserver.HttpHandler;
import dev.holdfast.internal.protocol.Samples;
import dev.holdfast.internal.protocol.message.Messages;
import dev.holdfast.internal.protocol.message.Problem;
import dev.holdfast.internal.protocol.message.registration.NewRegistration;
import dev.holdfast.internal.protocol.message.service.ModelSettings;
import dev.holdfast.internal.protocol.message.service.ServiceDescription;
import dev.holdfast.internal.protocol.wire.Encoding;
import dev.holdfast.internal.protocol.wire.MessageCodec;
import dev.holdfast.internal.store.ObjectService;
import dev.holdfast.internal.store.ServiceInfo;
import dev.holdfast.internal.store.commit.ChangeSet;
import dev.holdfast.internal.store.commit.CommitConflictException;
import dev.holdfast.internal.store.commit.CommitResult;
import dev.holdfast.internal.store.commit.KeyedCommit;
import dev.holdfast.internal.store.commit.LabelException;
import dev.holdfast.internal.store.commit.Transaction;
import dev.holdfast.internal.store.error.CommitInDoubtException;
import dev.holdfast.internal.store.error.ErrorCode;
import dev.holdfast.internal.store.error.MissingObjectException;
import dev.holdfast.internal.store.error.StoreException;
import dev.holdfast.internal.store.fetch.FetchRequest;
import dev.holdfast.internal.store.fetch.Graph;
import dev.holdfast.internal.store.fetch.UnlinkedQuery;
import dev.holdfast.internal.store.object.ObjectVersion;
import dev.holdfast.internal.store.registration.HoldingsReceipt;
import dev.holdfast.internal.store.registration.HoldingsReport;
import dev.holdfast.internal.store.registration.RegistrationSettings;
import dev.holdfast.internal.store.registration.StubCounts;
import dev.holdfast.store.Value;
import java.io.ByteArrayInputStream;
import java.io.IOException;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.OptionalInt;
import java.util.OptionalLong;
import java.util.concurrent.CompletableFuture;
import java.util.stream.Stream;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.MethodSource;

@Timeout(60)
class HttpObjectServiceTest {
  private static final ChangeSet CHANGES = ChangeSet.builder().root("a", Value.of(1)).build();
  private static final CommitResult RESULT =
      new CommitResult(3, Map.of("a", 1L), OptionalLong.empty());

  private static final List<KeyedCommit> SERIES =
      List.of(
          new KeyedCommit("first", CHANGES),
          new KeyedCommit(
              "second",
              ChangeSet.builder()
                  .root("b", Value.newRef("a"))
                  .build()
                  .withModel(OptionalInt.of(2))));

  private MockServer server;
  private ObjectService service;

  @BeforeEach
  void start() throws IOException {
    server = new MockServer();
    service = new HttpObjectService(server.uri(), "secret\n");
  }

  @AfterEach
  void stop() {
    server.close();
  }

  private <T> T lastBody(MessageCodec<T> codec) throws IOException {
    return Encoding.CBOR.readRequest(codec, new ByteArrayInputStream(server.last().body()));
  }

  @Test
  void makesEveryCallOverOneConnection() throws IOException {
    ServiceInfo info = new ServiceInfo(1, "e", 2, 3, 64, new ServiceInfo.Origin("d", 1, 9));
    server.answer(Messages.SERVICE, ServiceDescription.open("s", "xodus", info, null, null, null));
    assertThat(service.info()).isEqualTo(info);
    Graph graph = new Samples(1, Encoding.CBOR).graph();
    server.answer(Messages.GRAPH, graph);
    assertThat(service.fetch(FetchRequest.of(4))).isEqualTo(graph);
    assertThat(lastBody(Messages.FETCH_REQUEST)).isEqualTo(FetchRequest.of(4));
    server.answer(Messages.TRANSACTION, new Transaction("t 1", 1, "e", null));
    assertThat(service.begin(Duration.ofMillis(1500)).id()).isEqualTo("t 1");
    assertThat(lastBody(Messages.TRANSACTION_REQUEST).leaseSeconds()).isEqualTo(2);
    server.answer(Messages.STAGE_ANSWER, RESULT.ids());
    assertThat(service.stage("t 1", CHANGES)).isEqualTo(RESULT.ids());
    server.refuse(new MissingObjectException(1));
    assertRefused(ErrorCode.OBJECT_GONE, "object 1", () -> service.commit(CHANGES));
    server.answer(Messages.COMMIT_RESULT, RESULT);
    assertThat(service.commit("t 1", CHANGES, "key")).isEqualTo(RESULT);
    assertThat(lastBody(Messages.CHANGE_SET)).isEqualTo(CHANGES);
    assertThat(server.last().headers().getFirst("Idempotency-Key")).isEqualTo("key");
    server.answer(204, "text/plain", new byte[0]);
    service.rollback("t 1");

    assertThat(server.seen)
        .extracting(MockServer.Seen::line)
        .containsExactly(
            "GET /s",
            "POST /s/fetch",
            "POST /s/transactions",
            "POST /s/transactions/t%201/stage",
            "POST /s/commit",
            "POST /s/transactions/t%201/commit",
            "DELETE /s/transactions/t%201");
    assertThat(server.seen)
        .extracting(seen -> seen.headers().getFirst("Authorization"))
        .containsOnly("Bearer secret");
    assertThat(server.seen)
        .extracting(MockServer.Seen::clientPort)
        .containsOnly(server.last().clientPort());
  }

  @Test
  void actsAsAReplica() throws IOException {
    RegistrationSettings settings = new RegistrationSettings("laptop", true, Duration.ofHours(1));
    server.answer(Messages.NEW_REPLICA, new NewRegistration("r"));
    assertThat(service.register(settings)).isEqualTo("r");
    assertThat(lastBody(Messages.REPLICA_REQUEST).settings()).isEqualTo(settings);
    HoldingsReport report =
        new HoldingsReport(
            3,
            List.of(1L, 2L),
            List.of("key"),
            "e",
            false,
            List.of(),
            OptionalInt.of(2),
            Map.of("stock", List.of(7L), "$odd", List.of()));
    HoldingsReceipt receipt = new HoldingsReceipt(4, List.of(2L), true, new StubCounts(3, 1));
    server.answer(Messages.RECEIPT, receipt);
    assertThat(service.report("r", report)).isEqualTo(receipt);
    assertThat(lastBody(Messages.REPORT)).isEqualTo(report);
    server.refuse(new StoreException(ErrorCode.EXPIRED, "over"));
    assertThatThrownBy(service.changes(1, "r", Duration.ofMillis(1))::join)
        .cause()
        .isInstanceOf(StoreException.class)
        .hasMessage("over");
    server.answer(204, "text/plain", new byte[0]);
    service.deregister("r");
    assertThat(server.seen)
        .extracting(MockServer.Seen::line)
        .containsExactly(
            "POST /s/replicas",
            "PUT /s/replicas/r/holdings",
            "GET /s/changes?since=1&waitSeconds=1&replica=r",
            "DELETE /s/replicas/r");
  }

  static Stream<StoreException> failures() {
    return Stream.concat(
        Stream.of(ErrorCode.values())
            .filter(code -> code != ErrorCode.CONFLICT)
            .map(code -> new StoreException(code, "why é")),
        Stream.of(
            new CommitConflictException("stale", List.of(new ObjectVersion(1, 2))),
            new MissingObjectException(9),
            new LabelException(LabelException.Problem.UNDEFINED, "a", 0),
            new CommitInDoubtException("perhaps", null)));
  }

  @ParameterizedTest
  @MethodSource("failures")
  void throwsWhatTheServerCaught(StoreException failure) {
    server.refuse(failure);
    StoreException thrown =
        assertRefused(failure.code(), failure.getMessage(), () -> service.commit(CHANGES));
    assertThat(thrown).hasSameClassAs(failure);
    assertThat(Problem.of(thrown)).isEqualTo(Problem.of(failure));
  }

  @Test
  void wrongTokenIsUnauthorizedAlsoForACommit() {
    server.refuse(new StoreException(ErrorCode.UNAUTHORIZED, "bad token"));
    assertRefused(ErrorCode.UNAUTHORIZED, "token", service::info);
    assertRefused(ErrorCode.UNAUTHORIZED, "token", () -> service.commit(CHANGES));
  }

  @Test
  void neverRepeatsACommitOrStageWhoseAnswerIsLost() {
    server.answer(Messages.COMMIT_RESULT, RESULT);
    service.commit(CHANGES);
    server.hangUp();
    assertThatThrownBy(() -> service.commit(CHANGES)).isInstanceOf(CommitInDoubtException.class);
    assertThat(assertRefused(ErrorCode.UNAVAILABLE, "was lost", () -> service.stage("t", CHANGES)))
        .isNotInstanceOf(CommitInDoubtException.class);
    assertThat(server.seen).hasSize(3);
  }

  @ParameterizedTest
  @CsvSource({"502,text/html", "504,application/json", "200,text/html", "200,application/json"})
  void foreignAnswerLeavesACommitUnknown(int status, String type) {
    server.answer(status, type, "{}".getBytes(UTF_8));
    assertThatThrownBy(() -> service.commit(CHANGES))
        .isInstanceOf(CommitInDoubtException.class)
        .hasMessageContaining("is not Holdfast's");
  }

  @Test
  void silentServerLeavesACommitUnknown() {
    CompletableFuture<Void> release = new CompletableFuture<>();
    server.handler = exchange -> release.join();
    Timeouts brief = new Timeouts(Duration.ofSeconds(10), Duration.ofMillis(50));
    try (ObjectService impatient =
        new HttpObjectService(new HttpTransport(server.uri(), "t", brief))) {
      assertThatThrownBy(() -> impatient.commit(CHANGES))
          .isInstanceOf(CommitInDoubtException.class)
          .hasMessageContaining("timed out");
    } finally {
      release.complete(null);
    }
  }

  @Test
  void unreachableServerIsUnavailableAndNothingIsUnknown() {
    String url = server.uri().toString();
    server.close();
    assertThat(
            assertRefused(
                ErrorCode.UNAVAILABLE, "cannot reach " + url, () -> service.commit(CHANGES)))
        .isNotInstanceOf(CommitInDoubtException.class);
  }

  @Test
  void aForeignPageFromAServerThatHasServedMeansThatItRestarts() {
    server.answer(Messages.COMMIT_RESULT, RESULT);
    service.commit(CHANGES);
    server.answer(404, "text/html", "<html>".getBytes(UTF_8));

    assertThat(assertRefused(ErrorCode.UNAVAILABLE, "status 404", () -> service.commit(CHANGES)))
        .isNotInstanceOf(CommitInDoubtException.class);
  }

  @Test
  void namesAForeignPage() {
    server.answer(404, "text/html", "<html>".getBytes(UTF_8));
    assertRefused(
        ErrorCode.NOT_FOUND, "is not Holdfast's (status 404 with \"text/html\")", service::info);
  }

  @Test
  void followsNoRedirect() {
    server.handler =
        exchange -> {
          exchange.getResponseHeaders().set("Location", server.uri() + "/moved");
          exchange.sendResponseHeaders(307, -1);
        };
    assertRefused(ErrorCode.UNAVAILABLE, "redirects to", service::info);
    assertRefused(ErrorCode.UNAVAILABLE, "redirects to", () -> service.commit(CHANGES));
    assertThat(server.seen).hasSize(2);
  }

  @ParameterizedTest
  @CsvSource({"302,true", "303,true", "403,true", "407,false", "511,false"})
  void aPortalOrProxyMakesTheServiceUnavailable(int status, boolean mayHavePassed) {
    server.answer(status, "text/html", "<html>".getBytes(UTF_8));

    assertRefused(ErrorCode.UNAVAILABLE, "status " + status, service::info);
    StoreException failure =
        assertRefused(ErrorCode.UNAVAILABLE, "status " + status, () -> service.commitAll(SERIES));
    assertThat(failure instanceof CommitInDoubtException).isEqualTo(mayHavePassed);
  }

  @Test
  void sendsASeriesInOneRequest() throws IOException {
    server.answer(Messages.SERIES_RESULTS, List.of(RESULT));

    assertThat(service.commitAll(SERIES)).containsExactly(RESULT);
    assertThat(lastBody(Messages.SERIES)).isEqualTo(SERIES);
    assertThat(server.seen).extracting(MockServer.Seen::line).containsExactly("POST /s/commits");
  }

  @Test
  void asksWhatIsUnlinkedAndWhichModelIsDemanded() throws IOException {
    server.answer(Messages.UNLINKED, List.of(2L));
    assertThat(service.unlinked(UnlinkedQuery.of(List.of(1L, 2L), 7))).containsExactly(2L);
    assertThat(lastBody(Messages.UNLINKED_REQUEST).ids()).containsExactly(1L, 2L);
    assertThat(lastBody(Messages.UNLINKED_REQUEST).since()).isEqualTo(7);

    server.answer(Messages.MODEL, new ModelSettings(3));
    service.demandModel(3);
    assertThat(lastBody(Messages.MODEL).leastVersion()).isEqualTo(3);
    assertThat(service.leastModel()).isEqualTo(3);
    assertThat(server.seen)
        .extracting(MockServer.Seen::line)
        .containsExactly("POST /s/unlinked", "PUT /s/model", "GET /s/model");
  }

  @Test
  void doesWithoutWhatTheFirstReleaseLacks() throws IOException {
    server.handler = this::answerAsTheFirstRelease;

    assertThat(service.commitAll(SERIES)).containsExactly(RESULT, RESULT);
    assertThat(lastBody(Messages.CHANGE_SET))
        .isEqualTo(ChangeSet.builder().root("b", Value.ref(1)).build());
    assertThat(server.last().headers().getFirst("Idempotency-Key")).isEqualTo("second");
    assertThat(service.unlinked(UnlinkedQuery.of(List.of(1L), 0))).isEmpty();
    assertThat(service.leastModel()).isZero();
    assertRefused(ErrorCode.INVALID, "update it", () -> service.demandModel(1));
  }

  @Test
  void aMissingServiceIsNotTakenForAnOldServer() {
    server.refuse(StoreException.notFound("there is no such service"));

    assertRefused(
        ErrorCode.NOT_FOUND,
        "no such service",
        () -> service.unlinked(UnlinkedQuery.of(List.of(1L), 0)));
  }

  private void answerAsTheFirstRelease(HttpExchange exchange) throws IOException {
    if (server.last().line().equals("GET /s")) {
      ServiceInfo info = new ServiceInfo(1, "e", 2, 3, 64, null);
      server.answer(
          Messages.SERVICE, ServiceDescription.open("s", "xodus", info, null, null, null));
    } else if (!server.last().line().equals("POST /s/commit")) {
      server.refuse(StoreException.notFound("there is no such route"));
    } else if (lastBody(Messages.CHANGE_SET).model().isPresent()) {
      server.refuse(
          StoreException.invalid("byte 9: unknown member \"model\"; the members here are"));
    } else {
      server.answer(Messages.COMMIT_RESULT, RESULT);
    }
    HttpHandler answer = server.handler;
    server.handler = this::answerAsTheFirstRelease;
    answer.handle(exchange);
  }

  @Test
  void sendsNothingThatCannotTravelOrAfterClose() {
    assertRefused(ErrorCode.INVALID, "Idempotency-Key", () -> service.commit(CHANGES, "a\r\nb"));
    assertRefused(ErrorCode.INVALID, "not a transaction's id", () -> service.rollback(".."));
    assertRefused(ErrorCode.INVALID, "not a replica's id", () -> service.deregister(".."));
    assertRefused(
        ErrorCode.INVALID,
        "waitSeconds",
        () -> service.changes(0, null, Duration.ofDays(1)).join());
    service.close();
    assertRefused(ErrorCode.UNAVAILABLE, "closed", service::info);
    assertThat(server.seen).isEmpty();
  }
}
