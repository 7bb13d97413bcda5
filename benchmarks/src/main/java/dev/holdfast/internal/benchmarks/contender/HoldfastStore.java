package dev.holdfast.internal.benchmarks.contender;

import dev.holdfast.Holdfast;
import dev.holdfast.Options;
import dev.holdfast.Persistent;
import dev.holdfast.Workspace;
import dev.holdfast.internal.benchmarks.work.Assembly;
import dev.holdfast.internal.benchmarks.work.Blueprint;
import dev.holdfast.internal.benchmarks.work.Walk;
import dev.holdfast.internal.client.Stores;
import dev.holdfast.internal.engine.Engine;
import dev.holdfast.internal.relational.H2Storage;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.function.IntConsumer;
import org.jspecify.annotations.Nullable;

/** Holdfast through its Java API, wherever its objects are kept. */
public final class HoldfastStore implements OpenStore.Collecting {
  private static final String ROOT = "heads";

  @Persistent
  private static final class Heads {
    final List<Node> nodes = new ArrayList<>();
  }

  private static final class Nodes implements Assembly.Maker<Node> {
    @Override
    public Node make(long number, String text) {
      return new Node(number, text);
    }

    @Override
    public void link(Node node, @Nullable Node left, @Nullable Node right) {
      node.left = left;
      node.right = right;
    }
  }

  private final Holdfast store;
  private long reclaimed;

  /** Takes over the store, and closes it. */
  public HoldfastStore(Holdfast store) {
    this.store = store;
  }

  static HoldfastStore onH2(Path directory) {
    Engine engine = Engine.embed(H2Storage.open(directory));
    return new HoldfastStore(Stores.over(engine, Options.defaults()));
  }

  /** The first object of each graph. The list is stored, in one more object. */
  public static List<Node> heads(Workspace workspace) {
    Heads heads = workspace.root(ROOT, Heads.class);
    if (heads == null) {
      heads = new Heads();
      workspace.setRoot(ROOT, heads);
    }
    return heads.nodes;
  }

  @Override
  public void insert(Blueprint blueprint) {
    Assembly<Node> assembly = new Assembly<>(blueprint, new Nodes());
    for (Blueprint.Batch batch : blueprint.batches()) {
      List<Node> made = assembly.add(batch);
      store.write(
          workspace -> {
            List<Node> heads = heads(workspace);
            heads.clear();
            heads.addAll(made);
          });
    }
  }

  @Override
  public long traverse(Blueprint blueprint) {
    return store.read(workspace -> Walk.over(blueprint, heads(workspace), HoldfastStore::read));
  }

  @Override
  public IntConsumer updater(Blueprint blueprint) {
    List<Node> heads = store.read(workspace -> List.copyOf(heads(workspace)));
    return graph -> store.write(workspace -> heads.get(graph).number++);
  }

  @Override
  public void keepFirstGraph() {
    store.write(
        workspace -> {
          List<Node> heads = heads(workspace);
          heads.subList(1, heads.size()).clear();
        });
  }

  @Override
  public void collect() {
    reclaimed += store.collectGarbage();
  }

  @Override
  public long reclaimed(Blueprint blueprint) {
    return reclaimed;
  }

  @Override
  public void close() {
    store.close();
  }

  private static void read(Node node, Walk<Node> walk) {
    walk.visit(node.number, node.text, node.left, node.right);
  }
}
