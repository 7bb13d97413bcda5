package dev.holdfast.internal.server.access;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.holdfast.internal.protocol.message.access.AuditEntry;
import dev.holdfast.internal.protocol.message.access.AuditPage;
import dev.holdfast.internal.protocol.message.access.Role;
import dev.holdfast.internal.protocol.message.access.TokenDescription;
import dev.holdfast.internal.protocol.message.access.TokenRequest;
import dev.holdfast.internal.server.keyvalue.FileKeyValueStore;
import dev.holdfast.internal.server.keyvalue.KeyValueStore;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.time.Instant;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class TokensTest {
  @TempDir Path data;

  private Instant now = Instant.EPOCH;
  private KeyValueStore keyValues;
  private Tokens tokens;
  private Authenticator authenticator;

  @BeforeEach
  void start() {
    start("the-admin");
  }

  private void start(String adminToken) {
    keyValues = new FileKeyValueStore(data);
    tokens = new Tokens(Secret.of(adminToken), keyValues, () -> now);
    authenticator = new Authenticator(tokens, keyValues, () -> now);
  }

  @Test
  void noSecretReachesTheDiskAndAllWorkAfterARestart() throws IOException {
    TokenDescription token = issue(Caller.ADMIN, null);
    String session = sessionOf(Caller.ADMIN);
    String code = authenticator.issueCode(Caller.ADMIN).code();

    try (Stream<Path> files = Files.walk(data)) {
      assertThat(files.filter(Files::isRegularFile))
          .hasSize(3)
          .allSatisfy(
              file ->
                  assertThat(file + Files.readString(file))
                      .doesNotContain(
                          token.token().substring(3), session.split("=")[1], code, "the-admin"));
    }
    start();
    assertThat(identify("Authorization", "Bearer " + token.token()).id()).isEqualTo(token.id());
    assertThat(identify("Cookie", session)).isEqualTo(Caller.ADMIN);
  }

  @Test
  void anExpiredTokenTakesItsSessionsWaitsAndOffspringAlong() {
    TokenDescription parent = issue(Caller.ADMIN, 60L);
    Caller caller = tokens.byToken(parent.token()).orElseThrow();
    TokenDescription child = issue(caller, null);
    String session = sessionOf(caller);
    CompletableFuture<String> wait = tokens.whileValid(caller, new CompletableFuture<>());

    now = now.plusSeconds(59);
    tokens.endWaitsOfFormerCallers();
    assertThat(wait).isNotDone();
    assertThat(identify("Cookie", session)).isEqualTo(caller);

    now = now.plusSeconds(1);
    tokens.endWaitsOfFormerCallers();
    assertThat(wait).isCompletedExceptionally();
    assertThat(tokens.byToken(parent.token())).isEmpty();
    assertThat(tokens.byToken(child.token())).isEmpty();
    assertThatThrownBy(() -> identify("Cookie", session)).hasMessageContaining("session is over");
  }

  @Test
  void aTokenThatAnotherNodeRevokesStopsWithinASecond() {
    TokenDescription token = issue(Caller.ADMIN, null);
    assertThat(tokens.byToken(token.token())).isPresent();

    new Tokens(Secret.of("other"), keyValues, () -> now).revoke(Caller.ADMIN, token.id());
    now = now.plusSeconds(1);

    assertThat(tokens.byToken(token.token())).isEmpty();
  }

  @Test
  void replacingTheAdminTokenEndsItsSessions() {
    String session = sessionOf(Caller.ADMIN);
    start("a-new-one");
    assertThatThrownBy(() -> identify("Cookie", session)).hasMessageContaining("session is over");
  }

  @Test
  void sessionsAndCodesExpireAndAreTidiedAway() {
    String session = sessionOf(Caller.ADMIN);
    String code = authenticator.issueCode(Caller.ADMIN).code();
    now = now.plus(Duration.ofHours(12));

    assertThatThrownBy(() -> identify("Cookie", session)).hasMessageContaining("session is over");
    assertThatThrownBy(
            () -> authenticator.identifyNewcomer(head("Authorization", "Bearer " + code)))
        .hasMessageContaining("expired");
    sessionOf(Caller.ADMIN);
    assertThat(keyValues.names("sessions")).hasSize(1);
  }

  @Test
  void aDamagedRecordLetsNobodyInAndHarmsNoOther() {
    TokenDescription damaged = issue(Caller.ADMIN, null);
    TokenDescription sound = issue(Caller.ADMIN, null);
    keyValues.put("tokens", damaged.id(), new byte[] {'{'});

    assertThat(tokens.byToken(damaged.token())).isEmpty();
    assertThat(tokens.list(Caller.ADMIN))
        .extracting(TokenDescription::id)
        .containsExactly(sound.id());
  }

  @Test
  void theAuditLogComesInPagesNewestFirst() {
    AuditLog audit = new AuditLog(keyValues, () -> now);
    IntStream.range(0, 101).forEach(i -> audit.note(Caller.ADMIN, "test", "campus", "" + i, 200));

    AuditPage first = audit.page(Caller.ADMIN, null);
    assertThat(first.entries())
        .hasSize(100)
        .first()
        .extracting(AuditEntry::detail)
        .isEqualTo("100");
    AuditPage second = audit.page(Caller.ADMIN, first.next());
    assertThat(second.entries()).extracting(AuditEntry::detail).containsExactly("0");
    assertThat(second.next()).isNull();
  }

  private TokenDescription issue(Caller issuer, Long seconds) {
    return tokens.issue(issuer, new TokenRequest("test", "campus", Role.ADMIN, seconds));
  }

  private String sessionOf(Caller caller) {
    return authenticator.openSession(caller, head("Host", "example")).split(";")[0];
  }

  private Caller identify(String header, String value) {
    return authenticator.identify(head(header, value)).caller();
  }

  private static Authenticator.Head head(String header, String value) {
    return new Authenticator.Head("GET", Map.of(header, value)::get, false);
  }
}
