package dev.holdfast.internal.system;

import static org.assertj.core.api.Assertions.assertThat;

import dev.holdfast.Holdfast;
import dev.holdfast.Options;
import dev.holdfast.internal.protocol.http.Request;
import dev.holdfast.internal.protocol.message.Messages;
import dev.holdfast.internal.protocol.message.service.NodeList;
import dev.holdfast.internal.store.ObjectService;
import dev.holdfast.internal.store.commit.ChangeSet;
import dev.holdfast.internal.store.fetch.FetchRequest;
import dev.holdfast.internal.store.fetch.Graph;
import dev.holdfast.internal.store.history.AsOf;
import dev.holdfast.internal.store.object.StoredObject;
import dev.holdfast.internal.store.registration.RegistrationSettings;
import dev.holdfast.internal.testdatabase.TestPostgres;
import dev.holdfast.store.Value;
import java.net.Socket;
import java.net.URI;
import java.nio.charset.StandardCharsets;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.EnumMap;
import java.util.List;
import java.util.Map;
import java.util.OptionalLong;
import java.util.Random;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.Future;
import java.util.concurrent.atomic.AtomicLong;
import java.util.stream.IntStream;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/**
 * Clients and the collector work through one fault after another; {@code -Dfaults=N} sets how many.
 */
class FailoverIT {
  private static final String BANK = "bank";
  private static final int COMMITS_BETWEEN_FAULTS = 100;
  private static final FetchRequest EVERYTHING =
      FetchRequest.of(StoredObject.ROOTS_ID).withDepth(FetchRequest.ALL);

  private enum Fault {
    KILL,
    PAUSE,
    DATABASE_RESTART
  }

  private final Map<Fault, List<Long>> outageMillis = new EnumMap<>(Fault.class);
  private final List<Future<?>> clients = new ArrayList<>();
  private final ExecutorService threads = Executors.newCachedThreadPool();
  private final AtomicLong javaCommits = new AtomicLong();
  private volatile boolean over;
  private TestCluster cluster;
  private Bank bank;

  @BeforeEach
  void start(@TempDir Path home) throws Exception {
    cluster = new TestCluster(home);
    cluster.send(0, "PUT", "/services/bank", "{'partitionSize': 1024}");
    cluster.send(
        0,
        "PUT",
        "/services/bank/gc/settings",
        "{'delaySeconds': 0, 'fullIntervalSeconds': 1, 'busyPercent': 50}");
  }

  @AfterEach
  void stop() {
    over = true;
    threads.shutdownNow();
    cluster.close();
    TestPostgres.shared().start();
  }

  @Test
  void losesNothingAndAppliesNothingTwice() throws Exception {
    try (ObjectService service = cluster.viaAny(0, BANK)) {
      bank = new Bank(service);
      Inventory inventory = new Inventory();
      cluster.send(0, "POST", "/services/bank/import", inventory.graphFile());
      String replica = service.register(new RegistrationSettings("away", true, Duration.ofDays(1)));
      long held =
          service
              .commit(ChangeSet.builder().create("it", "Held", Map.of()).replica(replica).build())
              .ids()
              .get("it");
      service.history().tag("start", OptionalLong.empty());
      Graph start = service.fetch(EVERYTHING);
      IntStream.range(0, 3)
          .forEach(seed -> clients.add(threads.submit(() -> transferUntilOver(seed))));
      clients.add(threads.submit(this::countUntilOver));

      for (int i = 0; i < Integer.getInteger("faults", Fault.values().length); i++) {
        awaitProgress();
        inject(Fault.values()[i % Fault.values().length], cluster.ownerOf(BANK));
      }
      awaitProgress();
      over = true;
      for (Future<?> client : clients) {
        client.get();
      }

      cluster.send(0, "POST", "/services/bank/gc", "{'wait': true}");
      System.out.println("Transfers: " + bank.audit(service) + "\nOutages in ms: " + outageMillis);
      try (Holdfast store =
          Holdfast.connect(cluster.urls(BANK), cluster.token(), Options.defaults())) {
        assertThat(store.<Long>read(ws -> ws.root("count", Long.class)))
            .isEqualTo(javaCommits.get());
      }
      for (int node = 0; node < 2; node++) {
        assertThat(readTagVia(node)).isEqualTo(start);
      }
      inventory.add(service, "after the faults");
      assertThat(service.fetch(FetchRequest.of(held)).objects()).hasSize(1);
      assertThat(
              cluster
                  .call(1, Request.of("POST", "/services/bank/verify"), Messages.VERIFICATION)
                  .problems())
          .isEmpty();
      assertThat(
              cluster
                  .call(1, Request.of("GET", "/services/bank/gc"), Messages.COLLECTOR_STATUS)
                  .collections())
          .anyMatch(run -> run.automatic() && run.reclaimed() > 0);
    }
  }

  private Graph readTagVia(int node) {
    try (ObjectService service = cluster.via(node, BANK)) {
      String past = service.begin(Duration.ofMinutes(1), new AsOf.Tag("start")).id();
      Graph graph = service.fetch(EVERYTHING.withTransaction(past));
      service.rollback(past);
      return graph;
    }
  }

  private void inject(Fault fault, int owner) throws Exception {
    switch (fault) {
      case KILL -> {
        cluster.node(owner).process().close();
        timeOutage(fault, 1 - owner);
        cluster.start(owner);
      }
      case PAUSE -> {
        cluster.signal(owner, "STOP");
        timeOutage(fault, 1 - owner);
        awaitProgress();
        wakeWithAReadWaiting(owner);
      }
      case DATABASE_RESTART -> {
        TestPostgres.shared().stop();
        TestPostgres.shared().start();
        timeOutage(fault, owner);
      }
    }
    TestCluster.eventually(
        () ->
            cluster.call(owner, Request.of("GET", "/nodes"), Messages.NODE_LIST).nodes().stream()
                .filter(node -> node.state() == NodeList.State.UP)
                .skip(1)
                .findAny()
                .orElse(null));
  }

  private void wakeWithAReadWaiting(int paused) throws Exception {
    long known = bank.acknowledgedSeq();
    URI url = cluster.urls(BANK).get(paused);
    try (Socket socket = new Socket(url.getHost(), url.getPort())) {
      socket
          .getOutputStream()
          .write(
              "GET %s HTTP/1.0\r\nAuthorization: Bearer %s\r\n\r\n"
                  .formatted(url.getPath(), cluster.token())
                  .getBytes(StandardCharsets.UTF_8));
      cluster.signal(paused, "CONT");
      String answer = new String(socket.getInputStream().readAllBytes(), StandardCharsets.UTF_8);
      if (!answer.startsWith("HTTP/1.1 503")) {
        assertThat(Long.parseLong(answer.replaceAll("(?s).*\"seq\":([0-9]+).*", "$1")))
            .isGreaterThanOrEqualTo(known);
      }
    }
  }

  /** Until a commit through this node is acknowledged. */
  private void timeOutage(Fault fault, int via) {
    long start = System.nanoTime();
    try (ObjectService service = cluster.via(via, BANK)) {
      TestCluster.eventually(
          () -> service.commit(ChangeSet.builder().root("probe", Value.of(start)).build()));
    }
    outageMillis
        .computeIfAbsent(fault, key -> new ArrayList<>())
        .add((System.nanoTime() - start) / 1_000_000);
  }

  private void awaitProgress() throws Exception {
    long seq = bank.acknowledgedSeq() + COMMITS_BETWEEN_FAULTS;
    long count = javaCommits.get();
    TestCluster.eventually(
        () ->
            (bank.acknowledgedSeq() >= seq && javaCommits.get() > count)
                    || clients.stream().anyMatch(Future::isDone)
                ? true
                : null);
    for (Future<?> client : clients) {
      if (client.isDone()) {
        client.get();
      }
    }
  }

  private void transferUntilOver(int seed) {
    Random random = new Random(seed);
    try (ObjectService service = cluster.viaAny(seed % 2, BANK)) {
      while (!over) {
        bank.transfer(service, random);
      }
    }
  }

  /** A program of plain Java must notice nothing but the wait. */
  private void countUntilOver() {
    try (Holdfast store =
        Holdfast.connect(cluster.urls(BANK), cluster.token(), Options.defaults())) {
      while (!over) {
        store.write(
            ws ->
                ws.setRoot(
                    "count", javaCommits.get() == 0 ? 1L : ws.root("count", Long.class) + 1));
        javaCommits.incrementAndGet();
      }
    }
  }
}
