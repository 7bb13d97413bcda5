package dev.holdfast.internal.protocol.http;

import static dev.holdfast.internal.protocol.Refusal.assertRefused;
import static org.assertj.core.api.Assertions.assertThat;

import com.sun.net.httpserver.HttpsConfigurator;
import com.sun.net.httpserver.HttpsServer;
import dev.holdfast.internal.store.error.ErrorCode;
import java.io.IOException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.net.ProxySelector;
import java.net.URI;
import java.nio.charset.StandardCharsets;
import java.nio.file.Path;
import java.security.GeneralSecurityException;
import java.security.KeyStore;
import java.util.ArrayList;
import java.util.List;
import javax.net.ssl.KeyManagerFactory;
import javax.net.ssl.SSLContext;
import javax.net.ssl.TrustManagerFactory;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.io.TempDir;

@Timeout(120)
class OriginTest {
  private static final String PASSWORD = "for-this-test";

  @TempDir Path directory;

  private static int get(String url) {
    try (HttpTransport transport = new HttpTransport(URI.create(url), "t", Timeouts.DEFAULT)) {
      return transport.call(Request.of("GET", "/roots"));
    }
  }

  @Test
  void httpsNeedsATrustedCertificateThatNamesTheHost() throws Exception {
    SSLContext trusting = selfSignedFor("ip:127.0.0.1");
    HttpsServer server =
        HttpsServer.create(new InetSocketAddress(InetAddress.getByName("127.0.0.1"), 0), 0);
    server.setHttpsConfigurator(new HttpsConfigurator(trusting));
    server.createContext(
        "/",
        exchange -> {
          exchange.sendResponseHeaders(204, -1);
          exchange.close();
        });
    server.start();
    int port = server.getAddress().getPort();
    SSLContext usual = SSLContext.getDefault();
    try {
      assertRefused(
          ErrorCode.UNAVAILABLE, "certification path", () -> get("https://127.0.0.1:" + port));
      SSLContext.setDefault(trusting);
      assertThat(get("https://127.0.0.1:" + port)).isEqualTo(204);
      assertRefused(
          ErrorCode.UNAVAILABLE, "matching localhost", () -> get("https://localhost:" + port));
    } finally {
      SSLContext.setDefault(usual);
      server.stop(0);
    }
  }

  @Test
  void usesTheProxyOfTheJvm() throws IOException {
    ProxySelector usual = ProxySelector.getDefault();
    try (MockServer proxy = new MockServer();
        MockServer server = new MockServer()) {
      proxy.answer(204, "text/plain", new byte[0]);
      ProxySelector.setDefault(
          ProxySelector.of(InetSocketAddress.createUnresolved("127.0.0.1", proxy.uri().getPort())));
      assertThat(get(server.uri().toString())).isEqualTo(204);
      assertThat(proxy.last().line()).isEqualTo("GET " + server.uri() + "/roots");
      assertThat(server.seen).isEmpty();
    } finally {
      ProxySelector.setDefault(usual);
    }
  }

  private SSLContext selfSignedFor(String name)
      throws IOException, InterruptedException, GeneralSecurityException {
    Path file = directory.resolve("keys.p12");
    List<String> command = new ArrayList<>();
    command.add(Path.of(System.getProperty("java.home"), "bin", "keytool").toString());
    command.addAll(
        List.of("-genkeypair", "-keyalg", "EC", "-dname", "CN=test", "-ext", "san=" + name));
    command.addAll(List.of("-storepass", PASSWORD, "-keystore", file.toString()));
    Process keytool = new ProcessBuilder(command).redirectErrorStream(true).start();
    String output = new String(keytool.getInputStream().readAllBytes(), StandardCharsets.UTF_8);
    assertThat(keytool.waitFor()).as(output).isZero();
    KeyStore store = KeyStore.getInstance(file.toFile(), PASSWORD.toCharArray());
    KeyManagerFactory keys = KeyManagerFactory.getInstance("PKIX");
    keys.init(store, PASSWORD.toCharArray());
    TrustManagerFactory trust = TrustManagerFactory.getInstance("PKIX");
    trust.init(store);
    SSLContext context = SSLContext.getInstance("TLS");
    context.init(keys.getKeyManagers(), trust.getTrustManagers(), null);
    return context;
  }
}
