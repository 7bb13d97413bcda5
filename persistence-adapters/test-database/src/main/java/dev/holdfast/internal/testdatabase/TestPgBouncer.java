package dev.holdfast.internal.testdatabase;

import java.io.BufferedReader;
import java.io.File;
import java.io.IOException;
import java.net.InetAddress;
import java.net.ServerSocket;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Optional;
import java.util.stream.Stream;

/** A real PgBouncer in transaction mode on loopback, for one schema of {@link TestPostgres}. */
public final class TestPgBouncer implements AutoCloseable {
  private static final String SETTINGS =
      """
      [databases]
      app = host=127.0.0.1 port=%d user=%s password=%s connect_query='set search_path = %s'
      [pgbouncer]
      listen_addr = 127.0.0.1
      listen_port = %d
      unix_socket_dir =
      auth_type = any
      pool_mode = transaction
      default_pool_size = 2
      ignore_startup_parameters = extra_float_digits
      log_connections = 0
      log_disconnections = 0
      """;

  private final Path settings;
  private final Process process;
  private final int port;

  /** Starts PgBouncer, and returns once it listens. */
  public TestPgBouncer(Path program, TestPostgres postgres, String schema) throws IOException {
    try (ServerSocket free = new ServerSocket(0, 1, InetAddress.getLoopbackAddress())) {
      port = free.getLocalPort();
    }
    settings = Files.createTempFile("pgbouncer", ".ini");
    Files.writeString(
        settings,
        SETTINGS.formatted(
            postgres.port(), TestPostgres.USER, TestPostgres.PASSWORD, schema, port));
    List<String> command = new ArrayList<>(List.of(program.toString(), settings.toString()));
    if ("root".equals(System.getProperty("user.name"))) {
      // PgBouncer refuses to run as root.
      command.addAll(1, List.of("-u", "nobody"));
    }
    process = new ProcessBuilder(command).redirectErrorStream(true).start();
    BufferedReader log = process.inputReader(StandardCharsets.UTF_8);
    StringBuilder said = new StringBuilder();
    for (String line = ""; !line.contains("process up"); said.append(line).append('\n')) {
      line = log.readLine();
      if (line == null) {
        throw new IOException("PgBouncer did not start: " + said);
      }
    }
  }

  /** Finds the PgBouncer program on the PATH, or where Debian puts it. */
  public static Optional<Path> program() {
    return Stream.concat(
            Arrays.stream(System.getenv().getOrDefault("PATH", "").split(File.pathSeparator)),
            Stream.of("/usr/sbin"))
        .map(directory -> Path.of(directory, "pgbouncer"))
        .filter(Files::isExecutable)
        .findFirst();
  }

  /** Returns the JDBC URL. More settings may follow an {@code &}. */
  public String url() {
    return "jdbc:postgresql://127.0.0.1:%d/app?user=%s".formatted(port, TestPostgres.USER);
  }

  @Override
  public void close() throws IOException {
    process.destroyForcibly().onExit().join();
    Files.delete(settings);
  }
}
