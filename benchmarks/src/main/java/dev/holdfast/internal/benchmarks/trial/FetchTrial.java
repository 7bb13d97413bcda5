package dev.holdfast.internal.benchmarks.trial;

import dev.holdfast.FetchPlan;
import dev.holdfast.Holdfast;
import dev.holdfast.Options;
import dev.holdfast.Persistent;
import dev.holdfast.internal.benchmarks.report.Metric;
import dev.holdfast.internal.benchmarks.report.Series;
import dev.holdfast.internal.client.StoreOpener;
import dev.holdfast.internal.protocol.http.HttpObjectService;
import dev.holdfast.internal.store.ObjectService;
import dev.holdfast.internal.store.fetch.Graph;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.lang.reflect.InvocationHandler;
import java.lang.reflect.InvocationTargetException;
import java.lang.reflect.Proxy;
import java.net.URI;
import java.time.Duration;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.SplittableRandom;
import java.util.concurrent.atomic.LongAdder;
import java.util.function.Consumer;
import java.util.stream.IntStream;
import java.util.zip.CRC32C;
import org.jspecify.annotations.Nullable;

/**
 * Veiga's experiment: a new client walks a list on a server, fetching so many objects at a time.
 */
final class FetchTrial implements Trial {
  private static final int MOST_OBJECTS = 1_000;
  private static final int TOUCHED = 10;
  private static final Duration ROUND_TRIP = Duration.ofMillis(20);

  @Persistent
  private static final class Element {
    final byte[] payload;
    final @Nullable Element next;

    Element(byte[] payload, @Nullable Element next) {
      this.payload = payload;
      this.next = next;
    }
  }

  private record StoredList(RemoteService service, int length, int payloadBytes) {
    String name() {
      return payloadBytes < 1_024 ? payloadBytes + " B" : payloadBytes / 1_024 + " KB";
    }

    byte[] payload(int index) {
      byte[] payload = new byte[payloadBytes];
      new SplittableRandom(index).nextBytes(payload);
      return payload;
    }

    long checksum(int objects) {
      CRC32C checksum = new CRC32C();
      IntStream.range(0, objects).forEach(i -> checksum.update(payload(i)));
      return checksum.getValue();
    }
  }

  @Override
  public void run(Bench bench) {
    for (int payloadBytes : new int[] {64, 1_024, 16_384}) {
      withList(
          bench,
          payloadBytes,
          list -> {
            measurePlans(bench, list, Duration.ZERO);
            measurePlans(bench, list, ROUND_TRIP);
            bench.note(
                Metric.FETCHED, list.name(), "adaptive", list.length(), (double) fetched(list));
          });
    }
  }

  @Override
  public void warmUp(Bench bench, Duration duration) {
    withList(
        bench,
        1_024,
        list -> Trial.repeatFor(duration, () -> measurePlans(bench, list, Duration.ZERO)));
  }

  private static void withList(Bench bench, int payloadBytes, Consumer<StoredList> work) {
    int length = Math.min(bench.objects() / 50, MOST_OBJECTS);
    RemoteService.temporary(
        bench.server(),
        service -> {
          StoredList list = new StoredList(service, length, payloadBytes);
          try (Holdfast store = service.connect()) {
            store.write(workspace -> workspace.setRoot("list", elements(list)));
          }
          work.accept(list);
        });
  }

  private static @Nullable Element elements(StoredList list) {
    Element head = null;
    for (int i = list.length() - 1; i >= 0; i--) {
      head = new Element(list.payload(i), head);
    }
    return head;
  }

  private static void measurePlans(Bench bench, StoredList list, Duration roundTrip) {
    Map<String, FetchPlan> plans = new LinkedHashMap<>();
    IntStream.of(1, 25, 100, 250, 500, 750)
        .forEach(size -> plans.put(Integer.toString(size), FetchPlan.cluster(size)));
    plans.put("adaptive", FetchPlan.adaptive());
    String variant = list.name() + ", " + roundTrip.toMillis() + " ms";
    try (DelayProxy proxy = new DelayProxy(bench.server().url().getPort(), roundTrip)) {
      plans.forEach(
          (name, plan) -> {
            // A round trip for each object would take 20 seconds, so a tenth stands for the whole.
            boolean slow = plan.equals(FetchPlan.one()) && !roundTrip.isZero();
            int objects = slow ? list.length() / 10 : list.length();
            List<Double> seconds = new ArrayList<>();
            Trial.repeatFor(
                bench.phase().dividedBy(10),
                () -> seconds.add(walk(bench, variant + " " + name, list, proxy, plan, objects)));
            double millis = 1e3 * Series.medianOf(seconds) * list.length() / objects;
            bench.note(Metric.FETCH, variant, name, list.length(), millis);
          });
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }

  private static double walk(
      Bench bench, String part, StoredList list, DelayProxy proxy, FetchPlan plan, int objects) {
    URI url = list.service().urlAt(proxy.url());
    Options options = Options.defaults().withFetchPlan(plan);
    try (Holdfast store = Holdfast.connect(url, bench.server().token(), options)) {
      return bench.seconds(part, list.checksum(objects), () -> touch(store, objects));
    }
  }

  private static long touch(Holdfast store, int objects) {
    return store.read(
        workspace -> {
          CRC32C checksum = new CRC32C();
          Element element = workspace.root("list", Element.class);
          for (int i = 0; i < objects && element != null; i++, element = element.next) {
            checksum.update(element.payload);
          }
          return checksum.getValue();
        });
  }

  /** Counts fetched objects until the client has closed, so that read-ahead is included. */
  private static long fetched(StoredList list) {
    ObjectService remote =
        new HttpObjectService(list.service().url(), list.service().server().token());
    LongAdder fetched = new LongAdder();
    Options options = Options.defaults();
    try (Holdfast store =
        StoreOpener.over(counting(remote, fetched), options, options.lease(), () -> 0)) {
      Bench.check("touching a few", list.checksum(TOUCHED), touch(store, TOUCHED));
    }
    if (fetched.sum() < TOUCHED) {
      throw new IllegalStateException("objects came by a way that is not counted");
    }
    return fetched.sum();
  }

  private static ObjectService counting(ObjectService service, LongAdder fetched) {
    InvocationHandler handler =
        (proxy, method, arguments) -> {
          try {
            Object answer = method.invoke(service, arguments);
            if (answer instanceof Graph graph) {
              fetched.add(graph.objects().size());
            }
            return answer;
          } catch (InvocationTargetException e) {
            throw Objects.requireNonNull(e.getCause());
          }
        };
    return (ObjectService)
        Proxy.newProxyInstance(
            ObjectService.class.getClassLoader(), new Class<?>[] {ObjectService.class}, handler);
  }
}
