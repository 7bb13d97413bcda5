package dev.holdfast.internal.protocol.http;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import com.sun.net.httpserver.HttpHandler;
import dev.holdfast.internal.protocol.message.Messages;
import dev.holdfast.internal.protocol.message.service.ServiceDescription;
import dev.holdfast.internal.store.ObjectService;
import dev.holdfast.internal.store.ServiceInfo;
import dev.holdfast.internal.store.commit.ChangeSet;
import dev.holdfast.internal.store.commit.CommitResult;
import dev.holdfast.internal.store.error.CommitInDoubtException;
import dev.holdfast.internal.store.error.RelayLeftException;
import dev.holdfast.internal.store.error.RelayedExpiryException;
import dev.holdfast.internal.store.error.StoreException;
import dev.holdfast.store.Value;
import java.io.IOException;
import java.util.List;
import java.util.Map;
import java.util.OptionalLong;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

/** Where a client goes when its relay has left. */
@Timeout(60)
class DepartedRelayTest {
  private static final ChangeSet CHANGES = ChangeSet.builder().root("a", Value.of(1)).build();
  private static final CommitResult RESULT = new CommitResult(3, Map.of(), OptionalLong.empty());

  private MockServer relay;
  private MockServer other;
  private MockServer owner;

  @BeforeEach
  void start() throws IOException {
    relay = new MockServer();
    other = new MockServer();
    owner = new MockServer();
    relay.refuse(new RelayLeftException("it has left", "shop", owner.uri().toString()));
    other.answer(Messages.COMMIT_RESULT, RESULT);
    owner.answer(Messages.COMMIT_RESULT, RESULT);
  }

  @AfterEach
  void stop() {
    List.of(relay, other, owner).forEach(MockServer::close);
  }

  @Test
  void movesToTheOwnerAmongItsUrlsAndNeverComesBack() {
    try (ObjectService client = client(List.of(relay, other, owner), List.of())) {
      assertThat(client.commit(CHANGES, null)).isEqualTo(RESULT);
      assertThat(other.seen).isEmpty();

      owner.refuse(StoreException.unavailable("down"));
      other.refuse(StoreException.unavailable("down"));
      assertThatThrownBy(client::info).hasMessage("down");
      assertThat(relay.seen).hasSize(1);
    }
  }

  @Test
  void callsNoUrlThatItWasNotGivenAndNoSpareThatIsNotTheOwner() {
    try (ObjectService client = client(List.of(relay), List.of(other))) {
      assertThatThrownBy(client::leastModel)
          .isInstanceOfSatisfying(
              RelayLeftException.class,
              e -> assertThat(e.ownerUrl()).isEqualTo(owner.uri().toString()));
    }
    assertThat(owner.seen).isEmpty();
    assertThat(other.seen).isEmpty();
  }

  @ParameterizedTest
  @ValueSource(booleans = {false, true})
  void usesItsOtherTokenForAnOwnerThatRefusesTheRelays(boolean isClosing) {
    if (isClosing) {
      relay.refuse(StoreException.unavailable("it is closing"));
    }
    owner.refuse(StoreException.unauthorized("unknown token"));
    try (ObjectService client = client(List.of(relay, owner), List.of(owner))) {
      assertThatThrownBy(client::info).hasMessageContaining("unknown token");
    }
    assertThat(owner.seen)
        .extracting(it -> it.headers().getFirst("Authorization"))
        .containsExactly("Bearer given", "Bearer spare");
  }

  @Test
  void returnsToARelayThatWasDownFromAnOwnerThatRefusesItsToken() {
    relay.refuse(StoreException.unavailable("down"));
    owner.refuse(StoreException.unauthorized("unknown token"));
    try (ObjectService client = client(List.of(relay, owner), List.of())) {
      assertThatThrownBy(client::info).hasMessage("unknown token");
      relay.answer(Messages.COMMIT_RESULT, RESULT);
      assertThat(client.commit(CHANGES, null)).isEqualTo(RESULT);
    }
  }

  @Test
  void saysWhyItIsAtAnOwnerThatRefusesItsToken() {
    owner.refuse(StoreException.unauthorized("unknown token"));
    try (ObjectService client = client(List.of(relay, owner), List.of())) {
      assertThatThrownBy(client::info).hasMessageContainingAll("unknown token", "it has left");
    }
  }

  @ParameterizedTest
  @CsvSource({"true, false, true", "false, true, true", "false, false, false"})
  void anExpiryLeavesACommitInDoubtOnlyWithARelay(
      boolean firstIsRelay, boolean secondIsRelay, boolean leavesDoubt) {
    other.hangUp();
    describe(other, firstIsRelay);
    owner.refuse(StoreException.expired("it is over"));
    describe(owner, secondIsRelay);
    try (ObjectService client = client(List.of(other, owner), List.of())) {
      assertThatThrownBy(() -> client.commit(CHANGES, "k"))
          .isInstanceOf(CommitInDoubtException.class);

      assertThatThrownBy(() -> client.commit(CHANGES, "k"))
          .hasMessage("it is over")
          .matches(e -> e instanceof RelayedExpiryException == leavesDoubt);
      assertThatThrownBy(() -> client.commit(CHANGES, "never sent before"))
          .hasMessage("it is over")
          .isNotInstanceOf(RelayedExpiryException.class);
    }
  }

  /** Lets a server describe its service, and answer commits as it did. */
  private static void describe(MockServer server, boolean isRelay) {
    HttpHandler commits = server.handler;
    server.answer(
        Messages.SERVICE,
        ServiceDescription.open(
            "s",
            "file",
            new ServiceInfo(1, "e", 1, 1, 64, null),
            null,
            null,
            isRelay ? new ServiceDescription.Upstream("up", null) : null));
    HttpHandler description = server.handler;
    server.handler =
        exchange ->
            (exchange.getRequestMethod().equals("GET") ? description : commits).handle(exchange);
  }

  private static ObjectService client(List<MockServer> nodes, List<MockServer> spares) {
    return new HttpObjectService(
        transports(nodes, "given"),
        transports(spares, "spare"),
        new HttpObjectService.Traffic() {});
  }

  private static List<HttpTransport> transports(List<MockServer> servers, String token) {
    return servers.stream()
        .map(it -> new HttpTransport(it.uri(), token, Timeouts.DEFAULT))
        .toList();
  }
}
