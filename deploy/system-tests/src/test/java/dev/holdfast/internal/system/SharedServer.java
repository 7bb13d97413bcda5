package dev.holdfast.internal.system;

import dev.holdfast.internal.fixture.ServerProcess;
import dev.holdfast.internal.fixture.UserAccount;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Comparator;
import java.util.stream.Stream;
import org.junit.jupiter.api.extension.ExtensionContext;

/** One server for the tests that run together, since a start takes long. Not thread-safe. */
final class SharedServer implements AutoCloseable {
  private final Path home;
  private final UserAccount account;
  private ServerProcess process;

  private SharedServer() {
    try {
      home = Files.createTempDirectory("holdfast");
      account = new UserAccount(home);
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
    serve(0);
  }

  /** It stops when the last of them has run. */
  static SharedServer of(ExtensionContext context) {
    return context
        .getRoot()
        .getStore(ExtensionContext.Namespace.GLOBAL)
        .getOrComputeIfAbsent(SharedServer.class, type -> new SharedServer(), SharedServer.class);
  }

  ServerProcess process() {
    return process;
  }

  /** Kills it, and starts it on the same port. */
  void restart() {
    process.process().close();
    serve(process.url().getPort());
  }

  @Override
  public void close() throws IOException {
    account.close();
    try (Stream<Path> files = Files.walk(home)) {
      files.sorted(Comparator.reverseOrder()).forEach(file -> file.toFile().delete());
    }
  }

  private void serve(int port) {
    try {
      process = account.serve(home.resolve("data"), "--port", Integer.toString(port));
    } catch (IOException | InterruptedException e) {
      throw new IllegalStateException("the server did not start", e);
    }
  }
}
