package dev.holdfast.internal.system;

import static org.assertj.core.api.Assertions.assertThat;

import dev.holdfast.Counter;
import dev.holdfast.Holdfast;
import dev.holdfast.Options;
import dev.holdfast.PersistentMap;
import dev.holdfast.Replica;
import dev.holdfast.internal.fixture.ServerProcess;
import dev.holdfast.internal.fixture.UserAccount;
import dev.holdfast.internal.protocol.http.HttpObjectService;
import dev.holdfast.internal.protocol.http.HttpTransport;
import dev.holdfast.internal.protocol.http.Request;
import dev.holdfast.internal.store.ObjectService;
import dev.holdfast.internal.store.commit.ChangeSet;
import dev.holdfast.internal.store.commit.Condition;
import dev.holdfast.internal.store.commit.Update;
import dev.holdfast.internal.store.fetch.FetchRequest;
import dev.holdfast.store.Value;
import dev.holdfast.suite.Parcel;
import java.io.File;
import java.io.IOException;
import java.math.BigDecimal;
import java.nio.charset.StandardCharsets;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.Future;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicLong;
import java.util.concurrent.locks.LockSupport;
import java.util.function.ToLongFunction;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/**
 * Clients of every kind churn a graph of constant size for {@code -Dminutes}, and it runs only when
 * it is named. The kills come in the first third and at the end, since each resets the server's
 * heap.
 */
class Soak {
  private static final String SERVICE = "soak";
  private static final int SAMPLES = 30;
  private static final int SLOTS = 500;

  /** Idempotency keys stay for a day, so they alone may make the store grow. */
  private static final int BYTES_PER_KEY = 150;

  private record Usage(
      long serverHeap,
      long serverThreads,
      long clientHeap,
      long clientThreads,
      long disk,
      long replicaDisk,
      long objects,
      long commits) {}

  private final AtomicLong acknowledged = new AtomicLong();
  private final ExecutorService threads = Executors.newCachedThreadPool();
  private volatile boolean over;
  private ServerProcess server;

  @Test
  void losesNothingAndStaysFlat(@TempDir Path home) throws Exception {
    try (UserAccount account = new UserAccount(home)) {
      server = account.serve(home.resolve("data"));
      server.json("PUT", "/services/" + SERVICE, "{'partitionSize': 4096}");
      try (Holdfast store = connect()) {
        store.write(
            ws -> {
              ws.setRoot("count", new Counter());
              List.of("java", "laptop0", "laptop1")
                  .forEach(name -> ws.setRoot(name, new PersistentMap<Integer, Parcel>()));
            });
      }
      List<Future<?>> clients =
          List.of(
              threads.submit(this::useRest),
              threads.submit(this::useJava),
              threads.submit(() -> workOffline("laptop0", home)),
              threads.submit(() -> workOffline("laptop1", home)));
      List<Usage> samples = new ArrayList<>();
      for (int i = 0; i < SAMPLES && clients.stream().noneMatch(Future::isDone); i++) {
        pause(Duration.ofMinutes(Integer.getInteger("minutes", 30)).dividedBy(SAMPLES).toMillis());
        samples.add(measure(home));
        System.out.println("Sample " + i + ": " + samples.get(i));
        if (i < SAMPLES / 3 || i == SAMPLES - 1) {
          server.process().close();
          server = account.serve(server.data(), "--port", Integer.toString(server.url().getPort()));
        }
      }
      over = true;
      for (Future<?> client : clients) {
        client.get();
      }

      assertThat(server.json("POST", "/services/soak/verify", "{}").get("problems")).isEmpty();
      try (Holdfast store = connect()) {
        assertThat(store.<Long>read(ws -> ws.root("count", Counter.class).get()))
            .isEqualTo(acknowledged.get());
      }
      assertFlat(
          samples.subList(SAMPLES / 3, SAMPLES * 2 / 3), samples.subList(SAMPLES * 2 / 3, SAMPLES));
    } finally {
      over = true;
      threads.shutdownNow();
    }
  }

  private void useRest() {
    Random random = new Random(1);
    try (ObjectService service = new HttpObjectService(server.service(SERVICE), server.token())) {
      long counter =
          ((Value.Ref) service.fetch(FetchRequest.of(0)).objects().get(0).fields().get("count"))
              .id();
      for (int turn = 0; !over; turn++) {
        ChangeSet.Builder ring =
            ChangeSet.builder()
                .root("ring" + random.nextInt(SLOTS / 10), Value.newRef("0"))
                .update(
                    Update.of(counter, Condition.ALWAYS).withIncrement("value", BigDecimal.ONE));
        IntStream.range(0, 5)
            .forEach(
                i ->
                    ring.create(
                        "" + i,
                        "Link",
                        Map.of(
                            "next",
                            Value.newRef("" + (i + 1) % 5),
                            "text",
                            Value.of(text(random)))));
        String key = "turn" + turn;
        TestCluster.eventually(() -> service.commit(ring.build(), key));
        acknowledged.incrementAndGet();
        if (turn % 100 == 0) {
          TestCluster.eventually(
              () -> service.fetch(FetchRequest.of(0).withDepth(FetchRequest.ALL)));
        }
        pause(30);
      }
    }
  }

  private void useJava() {
    Random random = new Random(2);
    try (Holdfast store = connect()) {
      while (!over) {
        write(store, "java", random);
        pause(50);
      }
    }
  }

  /** It opens its replica anew after every few hundred commits, some of which still wait. */
  private void workOffline(String name, Path home) {
    Random random = new Random(name.hashCode());
    for (boolean last = false; !last; ) {
      last = over;
      try (Replica replica =
          Holdfast.replica(server.service(SERVICE), server.token(), home.resolve(name))) {
        replica.write(
            ws -> List.of("count", name).forEach(root -> ws.pin(ws.root(root, Object.class))));
        for (int i = 0; i < 300 && !over; i++) {
          write(replica, name, random);
          pause(200);
        }
        if (last) {
          replica.sync();
          assertThat(replica.setAside()).isEmpty();
        }
      }
    }
  }

  @SuppressWarnings("unchecked")
  private void write(Holdfast store, String map, Random random) {
    int slot = random.nextInt(SLOTS);
    String text = text(random);
    store.write(
        ws -> {
          ws.root(map, PersistentMap.class).put(slot, new Parcel(text, new Parcel("gift", null)));
          ws.root("count", Counter.class).increment();
        });
    acknowledged.incrementAndGet();
  }

  private Holdfast connect() {
    return Holdfast.connect(
        server.service(SERVICE),
        server.token(),
        Options.defaults().withPatience(Duration.ofMinutes(2)));
  }

  private Usage measure(Path home) throws Exception {
    String metrics;
    try (HttpTransport api = server.api()) {
      metrics =
          api.send(
              Request.of("GET", "/metrics").accepting("text/plain"),
              answer -> new String(answer.body().readAllBytes(), StandardCharsets.UTF_8));
    }
    return new Usage(
        liveHeap(server.process().pid()),
        lastNumber(metrics, "jvm_threads_live"),
        liveHeap(ProcessHandle.current().pid()),
        Thread.activeCount(),
        bytesIn(server.data().resolve("services")),
        bytesIn(home.resolve("laptop0")),
        lastNumber(metrics, "holdfast_objects"),
        acknowledged.get());
  }

  /** Garbage comes and goes, so the late floor is held against the early median. */
  private static void assertFlat(List<Usage> early, List<Usage> late) {
    long keys = BYTES_PER_KEY * (late.get(late.size() - 1).commits() - early.get(0).commits());
    Map<String, ToLongFunction<Usage>> figures =
        Map.of(
            "server heap",
            Usage::serverHeap,
            "server threads",
            Usage::serverThreads,
            "client heap",
            Usage::clientHeap,
            "client threads",
            Usage::clientThreads,
            "disk",
            Usage::disk,
            "replica's disk",
            Usage::replicaDisk,
            "objects",
            Usage::objects);
    figures.forEach(
        (name, figure) ->
            assertThat(late.stream().mapToLong(figure).min().orElseThrow())
                .as(name)
                .isLessThanOrEqualTo(
                    early.stream().mapToLong(figure).sorted().toArray()[early.size() / 2] * 11 / 10
                        + (name.equals("disk") ? keys : 0)));
  }

  private static long liveHeap(long pid) throws IOException {
    Process jcmd =
        new ProcessBuilder(
                Path.of(System.getProperty("java.home"), "bin", "jcmd").toString(),
                "" + pid,
                "GC.class_histogram")
            .start();
    return lastNumber(
        new String(jcmd.getInputStream().readAllBytes(), StandardCharsets.UTF_8), "Total");
  }

  private static long lastNumber(String text, String lineStart) {
    String line = text.lines().filter(each -> each.startsWith(lineStart)).findFirst().orElseThrow();
    return (long) Double.parseDouble(line.substring(line.lastIndexOf(' ') + 1));
  }

  private static long bytesIn(Path directory) throws IOException {
    File[] files = directory.toFile().listFiles();
    long bytes = 0;
    for (File file : files) {
      bytes += file.isDirectory() ? bytesIn(file.toPath()) : file.length();
    }
    return bytes;
  }

  private static String text(Random random) {
    return Long.toHexString(random.nextLong()).repeat(100);
  }

  private static void pause(long millis) {
    long end = System.nanoTime() + TimeUnit.MILLISECONDS.toNanos(millis);
    while (end - System.nanoTime() > 0) {
      LockSupport.parkNanos(end - System.nanoTime());
    }
  }
}
