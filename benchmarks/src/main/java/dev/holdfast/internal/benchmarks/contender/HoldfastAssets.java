package dev.holdfast.internal.benchmarks.contender;

import dev.holdfast.Holdfast;
import dev.holdfast.Indexed;
import dev.holdfast.IndexedSet;
import dev.holdfast.Options;
import dev.holdfast.Persistent;
import dev.holdfast.Workspace;
import dev.holdfast.internal.benchmarks.work.AssetCatalog;
import dev.holdfast.internal.client.StoreOpener;
import dev.holdfast.internal.engine.Engine;
import java.nio.file.Path;
import java.time.Instant;
import java.util.ArrayList;
import java.util.List;
import java.util.Objects;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.locks.LockSupport;
import java.util.function.Consumer;

/** An indexed set through the Java API. The engine is asked only whether its merges have ended. */
final class HoldfastAssets implements AssetStore {
  private static final String ROOT = "register";

  private final Engine engine;
  private final Holdfast store;

  @Persistent
  static final class IndexedAsset {
    @Indexed(unique = true)
    String serial;

    @Indexed Instant due;
    @Indexed String site;
    long number;

    IndexedAsset(int number) {
      this.serial = AssetCatalog.serial(number);
      this.due = AssetCatalog.due(number);
      this.site = AssetCatalog.site(number);
      this.number = number;
    }
  }

  @Persistent
  static final class AssetRegister {
    IndexedSet<IndexedAsset> assets = new IndexedSet<>(IndexedAsset.class);
  }

  HoldfastAssets(Path directory) {
    engine = StoreOpener.embed(directory);
    store = StoreOpener.over(engine, Options.defaults());
    store.write(
        workspace -> {
          if (workspace.root(ROOT, AssetRegister.class) == null) {
            workspace.setRoot(ROOT, new AssetRegister());
          }
        });
  }

  @Override
  public void insert(AssetCatalog catalog, int from, int to) {
    List<IndexedAsset> made = new ArrayList<>(to - from);
    for (int position = from; position < to; position++) {
      made.add(new IndexedAsset(catalog.numberAt(position)));
    }
    store.write(workspace -> assets(workspace).addAll(made));
  }

  @Override
  public void settle() {
    while (engine.parts().indexUpkeep().isBusy()) {
      LockSupport.parkNanos(TimeUnit.MILLISECONDS.toNanos(1));
    }
  }

  @Override
  public void read(Consumer<Searches> work) {
    store.read(
        workspace -> {
          work.accept(new SetSearches(assets(workspace)));
          return true;
        });
  }

  @Override
  public void close() {
    store.close();
  }

  private static IndexedSet<IndexedAsset> assets(Workspace workspace) {
    return Objects.requireNonNull(workspace.root(ROOT, AssetRegister.class)).assets;
  }

  private record SetSearches(IndexedSet<IndexedAsset> assets) implements Searches {
    @Override
    public long numberOf(String serial) {
      return assets.where("serial = ?1", serial).first().orElseThrow().number;
    }

    @Override
    public long[] firstDueFrom(Instant start) {
      List<IndexedAsset> found =
          assets.where("due >= ?1 order by due", start).limit(AssetCatalog.RANGE_LENGTH).list();
      return found.stream().mapToLong(asset -> asset.number).toArray();
    }

    @Override
    public long countAt(String site) {
      return assets.where("site = ?1", site).count();
    }
  }
}
