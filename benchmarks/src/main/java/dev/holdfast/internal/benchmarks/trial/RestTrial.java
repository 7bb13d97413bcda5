package dev.holdfast.internal.benchmarks.trial;

import dev.holdfast.internal.benchmarks.contender.ContenderStore;
import dev.holdfast.internal.benchmarks.contender.HoldfastStore;
import dev.holdfast.internal.benchmarks.report.Metric;
import dev.holdfast.internal.benchmarks.work.Blueprint;
import dev.holdfast.internal.benchmarks.work.GraphWalk;
import java.time.Duration;

/** Inserts a graph into a server in round 0, and traverses it in each round after a restart. */
final class RestTrial implements Trial {
  @Override
  public void run(Bench bench) {
    Blueprint blueprint = Blueprint.of(bench.measurement().shape(), bench.objects());
    String shape = blueprint.shape().toString();
    int objects = blueprint.objects();
    if (bench.measurement().round() == 0) {
      try (ContenderStore store =
          new HoldfastStore(RemoteService.create(bench.server(), shape).connect())) {
        double seconds = bench.seconds("insert", () -> store.insert(blueprint));
        bench.note(Metric.INSERT, shape, objects, objects / seconds);
      }
    } else {
      double seconds = traverse(bench, new RemoteService(bench.server(), shape), blueprint);
      bench.note(Metric.TRAVERSAL, shape, objects, objects / seconds);
    }
  }

  /** Warms up twice as long, since there are two JVMs to warm. */
  @Override
  public void warmUp(Bench bench, Duration duration) {
    Blueprint blueprint = Blueprint.of(bench.measurement().shape(), bench.objects());
    RemoteService.temporary(
        bench.server(),
        service -> {
          try (ContenderStore store = new HoldfastStore(service.connect())) {
            store.insert(blueprint);
          }
          if (bench.measurement().round() > 0) {
            Trial.repeatFor(duration.multipliedBy(2), () -> traverse(bench, service, blueprint));
          }
        });
  }

  private static double traverse(Bench bench, RemoteService service, Blueprint blueprint) {
    long expected = GraphWalk.expected(blueprint);
    try (ContenderStore store = new HoldfastStore(service.connect())) {
      return bench.seconds("traversal", expected, () -> store.traverse(blueprint));
    }
  }
}
