package dev.holdfast.internal.benchmarks.trial;

import dev.holdfast.Holdfast;
import dev.holdfast.Workspace;
import dev.holdfast.internal.benchmarks.contender.ContenderStore;
import dev.holdfast.internal.benchmarks.contender.HoldfastStore;
import dev.holdfast.internal.benchmarks.contender.Node;
import dev.holdfast.internal.benchmarks.work.Blueprint;
import dev.holdfast.internal.benchmarks.work.Shape;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import org.jspecify.annotations.Nullable;
import org.openjdk.jmh.annotations.Benchmark;
import org.openjdk.jmh.annotations.OperationsPerInvocation;
import org.openjdk.jmh.annotations.Param;
import org.openjdk.jmh.annotations.Scope;
import org.openjdk.jmh.annotations.Setup;
import org.openjdk.jmh.annotations.State;
import org.openjdk.jmh.annotations.TearDown;

/**
 * A JMH benchmark that adds up one field of many objects, so that no check can be hoisted out of
 * the loop. The stored objects were loaded in the transaction that is open.
 */
@State(Scope.Thread)
@OperationsPerInvocation(FieldReads.OBJECTS)
public class FieldReads {
  static final int OBJECTS = 256;

  /** A {@link Node} that is not persistent. */
  static final class Plain {
    long number;
    @Nullable String text;
    @Nullable Plain left;
    @Nullable Plain right;
  }

  @Param("")
  public String directory = "";

  private final Node[] loaded = new Node[OBJECTS];
  private final Plain[] plain = new Plain[OBJECTS];
  private Holdfast store;
  private Workspace workspace;

  @Setup
  public void load() throws IOException {
    Path path = Files.createTempDirectory(Path.of(directory), "fields");
    try (ContenderStore fresh = new HoldfastStore(Holdfast.open(path))) {
      fresh.insert(Blueprint.of(Shape.CHAIN, OBJECTS));
    }
    store = Holdfast.open(path);
    workspace = store.workspace();
    List<Node> nodes = EngineStore.chain(workspace);
    for (int i = 0; i < OBJECTS; i++) {
      loaded[i] = nodes.get(i);
      plain[i] = new Plain();
      plain[i].number = Blueprint.number(i);
    }
  }

  @TearDown
  public void checkAndClose() {
    Bench.check("field reads", plain(), holdfast());
    workspace.close();
    store.close();
  }

  @Benchmark
  public long holdfast() {
    long sum = 0;
    for (Node node : loaded) {
      sum += node.number;
    }
    return sum;
  }

  @Benchmark
  public long plain() {
    long sum = 0;
    for (Plain node : plain) {
      sum += node.number;
    }
    return sum;
  }
}
