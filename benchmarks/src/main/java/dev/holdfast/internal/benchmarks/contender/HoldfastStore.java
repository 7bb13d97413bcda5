package dev.holdfast.internal.benchmarks.contender;

import dev.holdfast.Holdfast;
import dev.holdfast.Options;
import dev.holdfast.Workspace;
import dev.holdfast.internal.benchmarks.work.Assembly;
import dev.holdfast.internal.benchmarks.work.Blueprint;
import dev.holdfast.internal.benchmarks.work.GraphWalk;
import dev.holdfast.internal.client.StoreOpener;
import dev.holdfast.internal.engine.Engine;
import dev.holdfast.internal.relational.H2Storage;
import dev.holdfast.internal.relational.RelationalDatabase;
import dev.holdfast.internal.store.spi.ForwardingStorage;
import dev.holdfast.internal.store.spi.PersistenceManager;
import java.nio.file.Path;
import java.util.List;
import java.util.function.IntConsumer;

/** Holdfast through its Java API, on any storage or server. */
public final class HoldfastStore implements ContenderStore.Collecting {
  private final Holdfast store;
  private long reclaimed;

  /** Takes over the store, and closes it. */
  public HoldfastStore(Holdfast store) {
    this.store = store;
  }

  static HoldfastStore onH2(Path directory) {
    Engine engine = Engine.embed(H2Storage.open(directory));
    return new HoldfastStore(StoreOpener.over(engine, Options.defaults()));
  }

  static ContenderStore onPostgres(StoreAddress address) {
    RelationalDatabase database = RelationalDatabase.open(address.postgres());
    String key = address.directory().getFileName().toString();
    PersistenceManager storage =
        database.storeKeys().contains(key) ? database.openStore(key) : database.createStore(key);
    PersistenceManager owning =
        new ForwardingStorage(storage) {
          @Override
          public void close() {
            try (database) {
              super.close();
            }
          }
        };
    return new HoldfastStore(StoreOpener.over(Engine.embed(owning), Options.defaults()));
  }

  /** Returns the stored list of the first object of each graph. */
  public static List<Node> heads(Workspace workspace) {
    return HoldfastForms.TEXT.heads(workspace);
  }

  @Override
  public void insert(Blueprint blueprint) {
    insert(blueprint, HoldfastForms.of(blueprint.shape()));
  }

  @Override
  public long traverse(Blueprint blueprint) {
    return traverse(blueprint, HoldfastForms.of(blueprint.shape()));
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

  private <N> void insert(Blueprint blueprint, HoldfastForms.Rooted<N> form) {
    Assembly<N> assembly = new Assembly<>(blueprint, form);
    for (Blueprint.Batch batch : blueprint.batches()) {
      List<N> made = assembly.add(batch);
      store.write(
          workspace -> {
            List<N> heads = form.heads(workspace);
            heads.clear();
            heads.addAll(made);
          });
    }
  }

  private <N> long traverse(Blueprint blueprint, HoldfastForms.Rooted<N> form) {
    return store.read(workspace -> GraphWalk.over(blueprint, form.heads(workspace), form));
  }
}
