package dev.holdfast.internal.benchmarks.trial;

import dev.holdfast.internal.benchmarks.contender.ContenderStore;
import dev.holdfast.internal.benchmarks.contender.HoldfastStore;
import dev.holdfast.internal.benchmarks.report.Metric;
import dev.holdfast.internal.benchmarks.report.Series;
import dev.holdfast.internal.benchmarks.work.Blueprint;
import dev.holdfast.internal.benchmarks.work.Shape;
import dev.holdfast.internal.protocol.http.HttpObjectService;
import dev.holdfast.internal.protocol.http.HttpTransport;
import dev.holdfast.internal.protocol.http.Request;
import dev.holdfast.internal.protocol.http.Timeouts;
import dev.holdfast.internal.store.ObjectService;
import dev.holdfast.internal.store.fetch.FetchRequest;
import java.net.URI;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.function.IntConsumer;

/** Fetches one object at a time, beside calls of a resource that does nothing. */
final class CallTrial implements Trial {
  private static final int OBJECTS = 256;
  private static final int TURNS = 4;
  private static final String VARIANT = "1 client";

  @Override
  public void run(Bench bench) {
    RunningServer server = bench.server();
    URI api = URI.create(server.url() + "/api/v1");
    Request empty = Request.of("GET", "/health?check=alive");
    RemoteService.temporary(
        server,
        service -> {
          try (ContenderStore store = new HoldfastStore(service.connect())) {
            store.insert(Blueprint.of(Shape.CHAIN, OBJECTS));
          }
          try (ObjectService objects = new HttpObjectService(service.url(), server.token());
              HttpTransport plain = new HttpTransport(api, server.token(), Timeouts.DEFAULT)) {
            List<Double> fetches = new ArrayList<>();
            List<Double> calls = new ArrayList<>();
            for (int turn = 0; turn < TURNS; turn++) {
              fetches.add(rate(bench, "fetch", call -> fetch(objects, 1 + call % OBJECTS)));
              calls.add(rate(bench, "empty", call -> plain.call(empty)));
            }
            bench.note(Metric.CALLS, VARIANT, "fetch", OBJECTS, Series.medianOf(fetches));
            bench.note(Metric.CALLS, VARIANT, "empty", OBJECTS, Series.medianOf(calls));
          }
        });
  }

  /** Warms up longer, since each call runs its code only once, and in two JVMs. */
  @Override
  public void warmUp(Bench bench, Duration duration) {
    Trial.super.warmUp(bench, duration.multipliedBy(10));
  }

  private static void fetch(ObjectService objects, long id) {
    Bench.check("a fetch", id, objects.fetch(FetchRequest.of(id)).objects().get(0).id());
  }

  private static double rate(Bench bench, String part, IntConsumer call) {
    int[] calls = {0};
    double seconds =
        bench.seconds(
            part,
            () -> Trial.repeatFor(bench.phase().dividedBy(TURNS), () -> call.accept(calls[0]++)));
    return calls[0] / seconds;
  }
}
