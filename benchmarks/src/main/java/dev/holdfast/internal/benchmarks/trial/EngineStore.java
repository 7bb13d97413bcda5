package dev.holdfast.internal.benchmarks.trial;

import dev.holdfast.Holdfast;
import dev.holdfast.Options;
import dev.holdfast.Workspace;
import dev.holdfast.internal.benchmarks.contender.HoldfastStore;
import dev.holdfast.internal.benchmarks.contender.Node;
import dev.holdfast.internal.benchmarks.work.Blueprint;
import dev.holdfast.internal.benchmarks.work.Shape;
import dev.holdfast.internal.client.StoreOpener;
import dev.holdfast.internal.engine.Engine;
import dev.holdfast.internal.engine.collector.CollectorTables;
import dev.holdfast.internal.engine.state.EngineSettings;
import dev.holdfast.internal.engine.state.RuntimeEnvironment;
import dev.holdfast.internal.engine.state.Store;
import dev.holdfast.internal.store.collector.CollectionRequest;
import dev.holdfast.internal.store.collector.CollectorSettings;
import dev.holdfast.internal.xodus.XodusStorage;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.function.Function;

/** A Java client together with its engine, which collects only when told. */
record EngineStore(Engine engine, Holdfast client) implements AutoCloseable {
  /** The number of 80-byte objects on one page in the experiments of Amsaleg et al. */
  static final int PAGE_OBJECTS = 84;

  static EngineStore open(Path directory, int partitionSize) {
    return open(directory, partitionSize, Options.defaults(), CollectorTables::new);
  }

  static EngineStore open(
      Path directory, int partitionSize, Options options, Function<Store, CollectorTables> tables) {
    Engine engine =
        Engine.open(
            XodusStorage.open(directory),
            EngineSettings.embedded(partitionSize),
            RuntimeEnvironment.system(),
            tables);
    engine.collector().configure(CollectorSettings::automaticOff);
    return new EngineStore(engine, StoreOpener.over(engine, options));
  }

  /** Returns a size in proportion to the run's, which gives the default for a default run. */
  static int partitionSize(Bench bench) {
    return Integer.highestOneBit(bench.objects() / 15);
  }

  /** The objects of the store's one chain, in its order. */
  static List<Node> chain(Workspace workspace) {
    List<Node> nodes = new ArrayList<>();
    for (Node node = HoldfastStore.heads(workspace).get(0); node != null; node = node.left) {
      nodes.add(node);
    }
    return nodes;
  }

  void insertChain(int objects) {
    new HoldfastStore(client).insert(Blueprint.of(Shape.CHAIN, objects));
  }

  /** Fills the partitions with a chain, leaving room for the roots and the list of heads. */
  void fillPartitions(int count) {
    insertChain(count * engine.info().partitionSize() - 2);
  }

  long collect(CollectionRequest request) {
    return engine.collector().collect(request).join().reclaimed();
  }

  @Override
  public void close() {
    client.close();
  }
}
