package dev.holdfast.internal.archetype;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.net.InetAddress;
import java.net.ServerSocket;
import java.net.URI;
import java.net.http.HttpClient;
import java.net.http.HttpRequest;
import java.net.http.HttpResponse;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.concurrent.TimeUnit;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.io.TempDir;

/** Runs the generated WAR on GlassFish, and makes the calls of its README. */
@Timeout(300)
class DeploymentIT {
  /** Unlike the launcher, GlassFish's own jar starts all services, and one wants this. */
  private static final String KEY_STORE =
      "<java-config><jvm-options>-Djavax.net.ssl.keyStore="
          + "${com.sun.aas.instanceRoot}/config/keystore.jks</jvm-options></java-config>";

  private final HttpClient http =
      HttpClient.newBuilder().version(HttpClient.Version.HTTP_1_1).build();

  @TempDir Path directory;
  private Process server;
  private int port;

  @AfterEach
  void stop() throws InterruptedException {
    if (server != null) {
      server.destroyForcibly().waitFor();
    }
  }

  @Test
  void aRefusalOnEitherSideRollsBackBoth() throws Exception {
    start();
    String seven = "{\"name\":\"bolt\",\"quantity\":7}";

    assertThat(post("parts/bolt", "quantity=10")).startsWith("200 ");
    assertThat(post("withdrawals", "part=bolt&quantity=3&ticket=A1")).isEqualTo("200 " + seven);
    assertThat(post("withdrawals", "part=bolt&quantity=3&ticket=A1")).startsWith("409 ");
    assertThat(post("withdrawals", "part=bolt&quantity=99&ticket=A2"))
        .startsWith("400 ")
        .contains("quantity");

    assertThat(send(request("parts"))).isEqualTo("200 [" + seven + "]");
    assertThat(send(request("withdrawals")))
        .isEqualTo("200 [{\"part\":\"bolt\",\"quantity\":3,\"ticket\":\"A1\"}]");
  }

  private void start() throws IOException, InterruptedException {
    try (ServerSocket free = new ServerSocket(0, 1, InetAddress.getByName("127.0.0.1"))) {
      port = free.getLocalPort();
    }
    String domain =
        Files.readString(Path.of(System.getProperty("test.domain")))
            .replace("@ADDRESS@", "127.0.0.1")
            .replace("@PORT@", Integer.toString(port))
            .replace("<java-config/>", KEY_STORE);
    Path log = directory.resolve("log");
    server =
        new ProcessBuilder(
                Path.of(System.getProperty("java.home"), "bin", "java").toString(),
                "-XX:TieredStopAtLevel=1",
                "-XX:+UseSerialGC",
                "-Duser.language=en",
                "-Djava.io.tmpdir=" + directory,
                "-jar",
                System.getProperty("test.glassfish"),
                "--httpPort=" + port,
                "--domainConfigFile=" + Files.writeString(directory.resolve("domain.xml"), domain),
                GeneratedProject.WAR.path("target/parts.war").toString())
            .directory(directory.toFile())
            .redirectErrorStream(true)
            .redirectOutput(log.toFile())
            .start();
    while (!Files.readString(log).contains("GLASSFISH STARTED")) {
      assertThat(server.waitFor(200, TimeUnit.MILLISECONDS)).as(Files.readString(log)).isFalse();
    }
    assertThat(Files.readString(log)).doesNotContain("No applications deployed");
  }

  private String post(String path, String form) throws IOException, InterruptedException {
    return send(
        request(path)
            .header("Content-Type", "application/x-www-form-urlencoded")
            .POST(HttpRequest.BodyPublishers.ofString(form)));
  }

  private HttpRequest.Builder request(String path) {
    return HttpRequest.newBuilder(URI.create("http://127.0.0.1:" + port + "/api/" + path));
  }

  private String send(HttpRequest.Builder request) throws IOException, InterruptedException {
    HttpResponse<String> answer = http.send(request.build(), HttpResponse.BodyHandlers.ofString());
    return answer.statusCode() + " " + answer.body();
  }
}
