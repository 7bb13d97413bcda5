package dev.holdfast.internal.cli;

import dev.holdfast.internal.cli.serve.Launcher;
import java.io.IOException;
import java.nio.file.Path;
import java.util.Locale;
import java.util.Optional;
import java.util.concurrent.Callable;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.ExitCode;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Option;
import picocli.CommandLine.ParameterException;
import picocli.CommandLine.ParentCommand;
import picocli.CommandLine.Spec;

@Command(name = "serve", description = "Run a server until Ctrl-C or SIGTERM.")
final class ServeCommand implements Callable<Integer> {
  @ParentCommand HoldfastCommand holdfast;

  @Spec CommandSpec spec;

  @Option(
      names = "--data",
      paramLabel = "DIR",
      description =
          "Where the data is kept; created if missing. Default: HOLDFAST_DATA, or else ./data.")
  @Nullable String data;

  @Option(
      names = "--host",
      paramLabel = "HOST",
      description = "The address to listen on; 0.0.0.0 for all. Default: 127.0.0.1.")
  String host = "127.0.0.1";

  @Option(
      names = "--port",
      paramLabel = "PORT",
      description = "The port; 0 picks a free one. Default: 8080.")
  int port = 8080;

  @Option(
      names = "--database",
      paramLabel = "JDBC_URL",
      description =
          "Keep the catalog and new services in this PostgreSQL or H2 database. Default:"
              + " HOLDFAST_DATABASE. Give its password in HOLDFAST_DATABASE_PASSWORD.")
  @Nullable String database;

  @Option(
      names = "--advertise",
      paramLabel = "URL",
      description =
          "Where other nodes on the database reach this one. Default: HOLDFAST_ADVERTISE, or else where it listens.")
  @Nullable String advertised;

  @Option(
      names = "--key-store",
      paramLabel = "FILE",
      description =
          "Serve HTTPS with the key in this PKCS #12 or JKS file. Default: HOLDFAST_KEY_STORE. Give its password in HOLDFAST_KEY_STORE_PASSWORD.")
  @Nullable String keyStore;

  @Option(
      names = "--allow-plain-http",
      description = "Listen beyond loopback without HTTPS, as behind a TLS proxy.")
  boolean allowPlainHttp;

  @Option(
      names = "--demo",
      description = "Load a generated campus into the service \"demo\", once.")
  boolean demo;

  @Override
  public Integer call() throws IOException, InterruptedException {
    String directory = data == null ? setting("data").orElse("data") : data;
    require(port >= 0 && port <= 65_535, "--port is " + port + ", but must be from 0 to 65535");
    require(!host.isBlank(), "--host is empty");
    require(!directory.isBlank(), "--data is empty");
    require(database == null || !database.isBlank(), "--database is empty");
    String url = database == null ? setting("database").orElse(null) : database;
    String token = setting("admin.token").map(String::strip).orElse(null);
    Launcher.Options options =
        new Launcher.Options(
            Path.of(directory),
            host,
            port,
            demo,
            token,
            url,
            transport(),
            advertised == null ? setting("advertise").orElse(null) : advertised);
    new Launcher(options, holdfast.shell.terminal(), holdfast.shell.localServers()).run();
    return ExitCode.OK;
  }

  private Launcher.Transport transport() {
    String file = keyStore == null ? setting("key.store").orElse(null) : keyStore;
    if (file != null) {
      return new Launcher.Transport.Secure(Path.of(file), setting("key.store.password").orElse(""));
    }
    return allowPlainHttp ? new Launcher.Transport.Plain() : new Launcher.Transport.Local();
  }

  /** Reads a setting as the server will: the system property, or else the variable. */
  private Optional<String> setting(String name) {
    String property = "holdfast." + name;
    return Optional.ofNullable(System.getProperty(property))
        .filter(value -> !value.isBlank())
        .or(() -> holdfast.shell.variable(property.toUpperCase(Locale.ROOT).replace('.', '_')));
  }

  private void require(boolean condition, String complaint) {
    if (!condition) {
      throw new ParameterException(spec.commandLine(), complaint);
    }
  }
}
