package dev.holdfast.internal.benchmarks.contender;

import dev.holdfast.internal.benchmarks.contender.PlainForms.Item;
import dev.holdfast.internal.benchmarks.contender.PlainForms.TextItem;
import dev.holdfast.internal.benchmarks.work.Assembly;
import dev.holdfast.internal.benchmarks.work.Blueprint;
import dev.holdfast.internal.benchmarks.work.GraphWalk;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.function.IntConsumer;
import org.eclipse.serializer.afs.types.ADirectory;
import org.eclipse.serializer.reference.Lazy;
import org.eclipse.store.afs.nio.types.NioFileSystem;
import org.eclipse.store.storage.embedded.types.EmbeddedStorage;
import org.eclipse.store.storage.embedded.types.EmbeddedStorageManager;
import org.eclipse.store.storage.types.Storage;

/**
 * EclipseStore with its defaults, but for housekeeping, which waits until it is asked for. One lazy
 * reference stands before the graphs, so that opening loads nothing and a traversal loads them in
 * one call.
 */
final class EclipseStore implements ContenderStore.Collecting {
  private static final long HOUR_MILLIS = 3_600_000;

  /** The size of a stored item: a header of three longs, and four fields. */
  private static final int ITEM_BYTES = 7 * Long.BYTES;

  private static final class Root {
    final Lazy<List<Item>> heads = Lazy.Reference(new ArrayList<>());
  }

  private final EmbeddedStorageManager storage;
  private final Root root;
  private final Path directory;

  EclipseStore(Path directory) {
    this.directory = directory;
    storage =
        EmbeddedStorage.start(
            Storage.ConfigurationBuilder()
                .setStorageFileProvider(Storage.FileProvider(directory))
                // Otherwise its background work would collect before the clock starts.
                .setHousekeepingController(Storage.HousekeepingController(HOUR_MILLIS, 1))
                .createConfiguration());
    if (storage.root() == null) {
      storage.setRoot(new Root());
      storage.storeRoot();
    }
    root = (Root) storage.root();
  }

  @Override
  public void insert(Blueprint blueprint) {
    Assembly<Item> assembly = new Assembly<>(blueprint, PlainForms.of(blueprint.shape()));
    List<Item> heads = root.heads.get();
    for (Blueprint.Batch batch : blueprint.batches()) {
      heads.clear();
      heads.addAll(assembly.add(batch));
      storage.store(heads);
    }
  }

  @Override
  public long traverse(Blueprint blueprint) {
    return GraphWalk.over(blueprint, root.heads.get(), PlainForms.of(blueprint.shape()));
  }

  /** Threads change different objects, so they need no lock. */
  @Override
  public synchronized IntConsumer updater(Blueprint blueprint) {
    List<Item> heads = root.heads.get();
    return graph -> {
      TextItem head = (TextItem) heads.get(graph);
      head.number++;
      storage.store(head);
    };
  }

  @Override
  public void keepFirstGraph() {
    List<Item> heads = root.heads.get();
    heads.subList(1, heads.size()).clear();
    storage.store(heads);
  }

  @Override
  public void collect() {
    storage.issueFullGarbageCollection();
    storage.issueFullFileCheck();
  }

  /** EclipseStore keeps no count, so this exports the remaining items and measures them. */
  @Override
  public long reclaimed(Blueprint blueprint) {
    Path export = directory.resolveSibling(directory.getFileName() + "-export");
    ADirectory target = NioFileSystem.New().ensureDirectory(export);
    target.ensureExists();
    long bytes =
        storage
            .exportTypes(target, type -> type.typeName().equals(TextItem.class.getName()))
            .bytesWritten();
    return blueprint.objects() - bytes / ITEM_BYTES;
  }

  @Override
  public void close() {
    storage.shutdown();
  }
}
