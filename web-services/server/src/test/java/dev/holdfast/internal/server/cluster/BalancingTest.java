package dev.holdfast.internal.server.cluster;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import com.sun.net.httpserver.HttpExchange;
import com.sun.net.httpserver.HttpServer;
import dev.holdfast.internal.relational.RelationalDatabase;
import dev.holdfast.internal.server.catalog.entry.ServiceName;
import dev.holdfast.internal.server.hosting.Services;
import dev.holdfast.internal.server.hosting.StorageSetup;
import dev.holdfast.internal.server.node.Lease;
import dev.holdfast.internal.server.node.NodeDetails;
import dev.holdfast.internal.server.node.NodeLeaseKeeper;
import dev.holdfast.internal.testdatabase.TestPostgres;
import java.io.IOException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.time.Instant;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.stream.Stream;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.io.TempDir;

/**
 * Two nodes on a real PostgreSQL. Nothing runs by itself, and the second answers only if told to.
 */
@Timeout(120)
class BalancingTest {
  private static final List<ServiceName> NAMES =
      Stream.of("a", "b", "c").map(ServiceName::new).toList();

  private final String url = TestPostgres.shared().url(TestPostgres.shared().newSchema());
  private final List<AutoCloseable> opened = new ArrayList<>();
  private volatile int healthOfSecond = 200;
  private Cluster first;
  private Cluster second;

  @BeforeEach
  void start(@TempDir Path home) throws IOException {
    HttpServer face =
        HttpServer.create(new InetSocketAddress(InetAddress.getLoopbackAddress(), 0), 0);
    face.createContext("/", this::answerAsSecond);
    face.start();
    opened.add(() -> face.stop(0));
    first = join("first", home, null);
    second = join("second", home, "http://127.0.0.1:" + face.getAddress().getPort());
    NAMES.forEach(name -> first.services().create(name, null, null));
  }

  @AfterEach
  void stop() throws Exception {
    Collections.reverse(opened);
    for (AutoCloseable each : opened) {
      each.close();
    }
  }

  @Test
  void aNodeThatIsNotReadyGetsNoService() {
    healthOfSecond = 503;

    first.doUpkeep();

    assertThat(first.services().list()).hasSize(3);
    assertThatThrownBy(() -> first.move(NAMES.get(0), "second"))
        .hasMessageContaining("does not answer");
  }

  @Test
  void aServiceStaysWhileARequestNeedsItHere() {
    List<BalancingHold> stays = NAMES.stream().map(first::keep).toList();
    first.doUpkeep();
    first.spread(NAMES.get(0));
    assertThat(first.services().list()).hasSize(3);

    stays.get(0).close();
    first.spread(NAMES.get(0));

    assertThat(first.services().hosts(NAMES.get(0))).isFalse();
  }

  @Test
  void aNodeOpensWhatItWasJustGivenBeforeItListsItsServices() {
    first.move(NAMES.get(0), "second");
    assertThat(second.services().list()).isEmpty();

    second.openAssigned();

    assertThat(second.services().hosts(NAMES.get(0))).isTrue();
  }

  @Test
  void theServicesOfANodeThatLeftGoToNoneThatIsNotReady(@TempDir Path home) throws IOException {
    Cluster third = join("third", home, "http://127.0.0.1:1");
    healthOfSecond = 503;
    first.services().close();
    first.leave();

    third.openAssigned();

    assertThat(third.services().list()).hasSize(3);
  }

  private Cluster join(String id, Path home, String address) throws IOException {
    NodeDetails card = new NodeDetails(id, id, address, null, "key of " + id, Instant.EPOCH);
    StorageSetup storages =
        StorageSetup.withDatabase(
            Files.createDirectories(home.resolve(id)),
            () -> RelationalDatabase.open(url),
            database ->
                new NodeLeaseKeeper(database, card, Duration.ofMinutes(10), Lease.Moment::now));
    opened.add(storages);
    Services services = storages.openServices();
    opened.add(services);
    return new Cluster(storages.shared().orElseThrow(), services, storages.keyValues());
  }

  private void answerAsSecond(HttpExchange exchange) throws IOException {
    NodeDetails card = second.leaseKeeper().card();
    ForwardingHeader.Head head =
        new ForwardingHeader.Head(
            "GET", "/api/v1/health", exchange.getRequestHeaders()::getFirst, false);
    ForwardingHeader hop =
        ForwardingHeader.verify(
            exchange.getRequestHeaders().getFirst(ForwardingHeader.HEADER), card, head);
    exchange.getResponseHeaders().set(ForwardingHeader.RECEIPT, hop.receipt(card));
    exchange.sendResponseHeaders(healthOfSecond, -1);
    exchange.close();
  }
}
