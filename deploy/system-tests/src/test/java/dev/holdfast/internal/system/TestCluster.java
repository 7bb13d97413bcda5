package dev.holdfast.internal.system;

import static org.assertj.core.api.Assertions.assertThat;

import dev.holdfast.internal.fixture.ServerProcess;
import dev.holdfast.internal.fixture.UserAccount;
import dev.holdfast.internal.protocol.http.HttpObjectService;
import dev.holdfast.internal.protocol.http.HttpTransport;
import dev.holdfast.internal.protocol.http.Request;
import dev.holdfast.internal.protocol.http.Timeouts;
import dev.holdfast.internal.protocol.message.Messages;
import dev.holdfast.internal.protocol.wire.MessageCodec;
import dev.holdfast.internal.store.error.ErrorCode;
import dev.holdfast.internal.store.error.StoreException;
import dev.holdfast.internal.testdatabase.TestPostgres;
import java.io.IOException;
import java.net.URI;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.time.Instant;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.concurrent.locks.LockSupport;
import java.util.function.Supplier;
import java.util.stream.Stream;

/** Two server processes on one schema of a real PostgreSQL. Not thread-safe. */
final class TestCluster implements AutoCloseable {
  private static final Duration PATIENCE = Duration.ofMinutes(2);

  private final Path home;
  private final UserAccount account;
  private final String database = TestPostgres.shared().url(TestPostgres.shared().newSchema());
  private final ServerProcess[] nodes = new ServerProcess[2];

  TestCluster(Path home) throws Exception {
    this.home = home;
    account = new UserAccount(home);
    for (int i = 0; i < nodes.length; i++) {
      start(i);
    }
  }

  /** Repeats a call while it is refused as unavailable, or gives null. */
  static <T> T eventually(Supplier<T> call) {
    Instant deadline = Instant.now().plus(PATIENCE);
    StoreException last = null;
    while (Instant.now().isBefore(deadline)) {
      try {
        T result = call.get();
        if (result != null) {
          return result;
        }
      } catch (StoreException e) {
        if (e.code() != ErrorCode.UNAVAILABLE) {
          throw e;
        }
        last = e;
      }
      LockSupport.parkNanos(Duration.ofMillis(50).toNanos());
    }
    throw new AssertionError("it did not happen in " + PATIENCE, last);
  }

  ServerProcess node(int index) {
    return nodes[index];
  }

  /** On the port that it had before, if any. */
  void start(int index) throws Exception {
    int port = nodes[index] == null ? 0 : nodes[index].url().getPort();
    nodes[index] =
        account.serve(
            home.resolve("node" + index), "--database", database, "--port", Integer.toString(port));
  }

  String id(int index) throws IOException {
    return Files.readString(nodes[index].data().resolve("node-id")).strip();
  }

  /** The first node's own, which all must accept. */
  String token() {
    return nodes[0].token();
  }

  List<URI> urls(String service) {
    return Stream.of(nodes).map(node -> node.url().resolve("/api/v1/services/" + service)).toList();
  }

  /** Through this node alone. */
  HttpObjectService via(int index, String service) {
    return new HttpObjectService(urls(service).get(index), token());
  }

  /** Through any node, starting with this one. */
  HttpObjectService viaAny(int first, String service) {
    List<URI> urls = new ArrayList<>(urls(service));
    Collections.rotate(urls, -first);
    return new HttpObjectService(
        urls.stream().map(url -> new HttpTransport(url, token(), Timeouts.DEFAULT)).toList(),
        new HttpObjectService.Traffic() {});
  }

  <T> T call(int index, Request request, MessageCodec<T> answer) {
    try (HttpTransport api = nodes[index].api()) {
      return api.call(request, answer);
    }
  }

  int send(int index, String method, String path, String json) {
    try (HttpTransport api = nodes[index].api()) {
      return api.call(
          Request.of(method, path)
              .withBytes(
                  "application/json", json.replace('\'', '"').getBytes(StandardCharsets.UTF_8)));
    }
  }

  int ownerOf(String service) throws IOException {
    return eventually(() -> call(0, Request.of("GET", "/services/" + service), Messages.SERVICE))
            .node()
            .equals(id(0))
        ? 0
        : 1;
  }

  void signal(int index, String signal) throws Exception {
    assertThat(
            new ProcessBuilder("sh", "-c", "kill -" + signal + " " + nodes[index].process().pid())
                .start()
                .waitFor())
        .isZero();
  }

  @Override
  public void close() {
    account.close();
  }
}
