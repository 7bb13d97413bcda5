package dev.holdfast.internal.system;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.holdfast.Holdfast;
import dev.holdfast.HoldfastException;
import dev.holdfast.Replica;
import dev.holdfast.internal.fixture.Child;
import dev.holdfast.internal.fixture.Outcome;
import dev.holdfast.internal.fixture.ServerProcess;
import dev.holdfast.internal.fixture.UserAccount;
import dev.holdfast.internal.protocol.http.Request;
import dev.holdfast.internal.protocol.message.Messages;
import dev.holdfast.internal.protocol.message.access.Role;
import dev.holdfast.internal.protocol.message.access.TokenDescription;
import dev.holdfast.internal.protocol.message.access.TokenRequest;
import dev.holdfast.internal.protocol.wire.Encoding;
import java.net.URI;
import java.net.http.HttpClient;
import java.net.http.HttpRequest;
import java.net.http.HttpResponse;
import java.nio.file.Files;
import java.nio.file.Path;
import java.security.KeyStore;
import javax.net.ssl.SSLContext;
import javax.net.ssl.TrustManagerFactory;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.BeforeAllCallback;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.junit.jupiter.api.io.TempDir;

class SecurityIT {
  private static final String PASSWORD = "a <secret> & more";

  private static ServerProcess shared;

  @RegisterExtension
  static final BeforeAllCallback SERVER = context -> shared = SharedServer.of(context).process();

  @TempDir Path home;

  @Test
  void servesHttpsWithTheOperatorsKeyAndAdmitsConfiguredOrigins() throws Exception {
    Path keys = home.resolve("my keys.p12");
    ProcessBuilder keytool =
        new ProcessBuilder(
            Path.of(System.getProperty("java.home"), "bin", "keytool").toString(),
            "-genkeypair",
            "-keyalg",
            "EC",
            "-dname",
            "CN=holdfast",
            "-ext",
            "san=ip:127.0.0.1",
            "-keystore",
            keys.toString(),
            "-storepass",
            PASSWORD);
    assertThat(new Child(keytool, home).await().exitCode()).isZero();

    try (UserAccount account = new UserAccount(home)) {
      assertThat(account.run("serve", "--key-store", keys.toString()).err())
          .contains("the password is wrong");
      account.export("HOLDFAST_KEY_STORE_PASSWORD", PASSWORD);
      account.export("HOLDFAST_CORS_ORIGINS", "https://app.example, https://other.example/");
      ServerProcess server =
          account.serve(home.resolve("data"), "--key-store", keys.toString(), "--demo");
      assertThat(server.url()).hasScheme("https");
      assertThat(account.run("verify", "demo").out()).contains("no problems");
      assertThatThrownBy(() -> server.api().call(Request.of("GET", "/health")))
          .hasMessageContaining("certification path");

      HttpClient client = trusting(keys);
      HttpResponse<Void> signedIn = send(client, server, "POST", "https://other.example");
      assertThat(signedIn.headers().firstValue("Set-Cookie").orElseThrow()).contains("Secure");
      assertThat(signedIn.headers().allValues("Access-Control-Allow-Origin"))
          .containsExactly("https://other.example");
      assertThat(signedIn.headers().allValues("Access-Control-Allow-Credentials")).isEmpty();
      assertThat(send(client, server, "OPTIONS", "https://app.example").statusCode())
          .isEqualTo(204);
      assertThat(
              send(client, server, "GET", "https://app.example.org")
                  .headers()
                  .allValues("Access-Control-Allow-Origin"))
          .isEmpty();

      server.process().terminate();
      assertThat(Files.readString(server.data().resolve("logs/server-0.log")))
          .contains("sign in")
          .doesNotContain(server.token(), PASSWORD);
    }
  }

  @Test
  void refusesToListenBeyondLoopbackInTheClear() throws Exception {
    try (UserAccount account = new UserAccount(home)) {
      Outcome refusal = account.run("serve", "--host", "0.0.0.0", "--port", "0");
      assertThat(refusal.exitCode()).isEqualTo(1);
      assertThat(refusal.err()).contains("--key-store", "--allow-plain-http");
    }
  }

  @Test
  void aReplicaPushesItsWaitingWorkUnderANewTokenAndAReaderOnlyReads() {
    shared.api().call(Request.of("PUT", "/services/rotation"));
    URI service = shared.url().resolve("/api/v1/services/rotation");
    TokenDescription old = issue(Role.WRITER);
    try (Replica replica = Holdfast.replica(service, old.token(), home)) {
      shared.api().call(Request.of("DELETE", "/tokens/" + old.id()));
      replica.write(ws -> ws.setRoot("note", "kept"));
      assertThatThrownBy(replica::sync).hasMessageContaining("token");
    }

    try (Replica replica = Holdfast.replica(service, issue(Role.WRITER).token(), home)) {
      replica.sync();
      assertThat(replica.setAside()).isEmpty();
    }
    try (Holdfast reader = Holdfast.connect(service, issue(Role.READER).token())) {
      assertThat(reader.<String>read(ws -> ws.root("note", String.class))).isEqualTo("kept");
      assertThatThrownBy(() -> reader.write(ws -> ws.setRoot("note", "mine")))
          .isInstanceOf(HoldfastException.class)
          .hasMessageContaining("role writer");
    }
  }

  private static TokenDescription issue(Role role) {
    return shared
        .api()
        .call(
            Request.of("POST", "/tokens")
                .withBody(
                    Encoding.JSON,
                    Messages.TOKEN_REQUEST,
                    new TokenRequest(null, "rotation", role, null)),
            Messages.TOKEN);
  }

  private static HttpResponse<Void> send(
      HttpClient client, ServerProcess server, String method, String origin) throws Exception {
    return client.send(
        HttpRequest.newBuilder(server.url().resolve("/api/v1/session"))
            .method(method, HttpRequest.BodyPublishers.noBody())
            .header("Authorization", "Bearer " + server.token())
            .header("Origin", origin)
            .build(),
        HttpResponse.BodyHandlers.discarding());
  }

  private static HttpClient trusting(Path keys) throws Exception {
    TrustManagerFactory trust = TrustManagerFactory.getInstance("PKIX");
    trust.init(KeyStore.getInstance(keys.toFile(), PASSWORD.toCharArray()));
    SSLContext context = SSLContext.getInstance("TLS");
    context.init(null, trust.getTrustManagers(), null);
    return HttpClient.newBuilder().sslContext(context).build();
  }
}
