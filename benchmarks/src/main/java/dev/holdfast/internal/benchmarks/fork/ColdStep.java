package dev.holdfast.internal.benchmarks.fork;

import dev.holdfast.internal.benchmarks.contender.Contender;
import dev.holdfast.internal.benchmarks.contender.ContenderStore;
import dev.holdfast.internal.benchmarks.contender.StoreAddress;
import dev.holdfast.internal.benchmarks.trial.Bench;
import dev.holdfast.internal.benchmarks.work.Blueprint;
import dev.holdfast.internal.benchmarks.work.GraphWalk;
import dev.holdfast.internal.benchmarks.work.Shape;
import java.nio.file.Path;

/**
 * A JVM that opens a store and does one step, as a user's first program would. It loads nothing
 * before the clock starts but the description of the work.
 */
public final class ColdStep {
  /** The step that is timed, together with the opening of the store. */
  public enum Step {
    INSERT,
    TRAVERSAL
  }

  private ColdStep() {}

  /** Takes the step, contender, shape, count of objects and directory, and prints the seconds. */
  public static void main(String[] arguments) {
    Step step = Step.valueOf(arguments[0]);
    Contender contender = Contender.valueOf(arguments[1]);
    Blueprint blueprint = Blueprint.of(Shape.valueOf(arguments[2]), Integer.parseInt(arguments[3]));
    StoreAddress address = new StoreAddress(Path.of(arguments[4]), "");
    long nanos = -System.nanoTime();
    try (ContenderStore store = contender.open(address)) {
      if (step == Step.INSERT) {
        store.insert(blueprint);
        nanos += System.nanoTime();
      } else {
        long checksum = store.traverse(blueprint);
        nanos += System.nanoTime();
        Bench.check("traversal", GraphWalk.expected(blueprint), checksum);
      }
    }
    System.out.println(Worker.MARK + nanos / 1e9);
    System.exit(0);
  }
}
