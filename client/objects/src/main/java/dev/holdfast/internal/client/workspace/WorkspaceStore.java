package dev.holdfast.internal.client.workspace;

import dev.holdfast.Holdfast;
import dev.holdfast.HoldfastException;
import dev.holdfast.PolicyContext;
import dev.holdfast.Workspace;
import dev.holdfast.internal.client.failure.Failures;
import dev.holdfast.internal.client.instances.Comparison;
import dev.holdfast.internal.client.instances.ObjectSpace;
import dev.holdfast.internal.client.lending.LentValues;
import dev.holdfast.internal.client.mapping.Mapping;
import dev.holdfast.internal.client.session.Reading;
import dev.holdfast.internal.client.session.Session;
import dev.holdfast.internal.protocol.file.GraphFiles;
import dev.holdfast.internal.protocol.file.OutputFile;
import dev.holdfast.internal.store.ObjectService;
import dev.holdfast.internal.store.ObjectStore;
import dev.holdfast.internal.store.Snapshot;
import dev.holdfast.internal.store.StoreException;
import java.io.IOException;
import java.nio.file.Path;
import java.util.Collections;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.WeakHashMap;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.function.Consumer;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/** A store of Java objects over any {@link ObjectService}. Thread-safe. */
public final class WorkspaceStore implements Holdfast {
  /** However many workspaces share the memory, each may keep this much. */
  private static final long LEAST_BYTES = 16 << 10;

  private final Session session;
  private final Mapping mapping;
  private final Upkeep upkeep;

  /** Not a ThreadLocal, which would keep a closed store's classes loaded in a server's threads. */
  private final Map<Thread, ThreadWorkspace> byThread =
      Collections.synchronizedMap(new WeakHashMap<>());

  private final Set<ObjectSpace> longLived =
      Collections.synchronizedSet(Collections.newSetFromMap(new WeakHashMap<>()));
  private final LentValues lent =
      new LentValues(Comparison::referenceById, Runtime.getRuntime().maxMemory() / 4);
  private final AtomicBoolean closed = new AtomicBoolean();

  /**
   * @param session closed with the store
   */
  public WorkspaceStore(Session session, Mapping mapping, Upkeep upkeep) {
    this.session = session;
    this.mapping = mapping;
    this.upkeep = upkeep;
  }

  /** Whether closing a workspace from {@link #workspace} would roll something back. */
  public static boolean hasChanges(Workspace workspace) {
    return workspace instanceof OpenWorkspace open && open.hasChanges();
  }

  @Override
  public <T extends @Nullable Object> T read(Function<? super Workspace, T> work) {
    return ofThisThread().transact(Reading.Mode.READ, work);
  }

  @Override
  public void write(Consumer<? super Workspace> work) {
    writeAndGet(
        workspace -> {
          work.accept(workspace);
          return true;
        });
  }

  @Override
  public <T extends @Nullable Object> T writeAndGet(Function<? super Workspace, T> work) {
    return ofThisThread().transact(Reading.Mode.WRITE, work);
  }

  @Override
  public Workspace workspace() {
    ObjectSpace space = newSpace(true);
    longLived.add(space);
    return new OpenWorkspace(space, () -> longLived.remove(space));
  }

  @Override
  public long collectGarbage() {
    session.checkOpen();
    return Failures.translating(
        () -> {
          session.membership().releaseNow();
          return upkeep.collect();
        });
  }

  @Override
  public void backUp(Path file) {
    ObjectStore engine = engine();
    write(file, engine::backUp);
  }

  @Override
  public void export(Path file) {
    ObjectStore engine = engine();
    write(
        file,
        out -> {
          try (Snapshot snapshot = engine.snapshot()) {
            GraphFiles.export(snapshot, out);
          }
        });
  }

  @Override
  public List<String> verify() {
    return Failures.translating(() -> engine().verify().problems());
  }

  @Override
  public void sync() {
    session.checkOpen();
  }

  @Override
  public PolicyContext context() {
    return session.steering().engine();
  }

  @Override
  public void close() {
    if (closed.getAndSet(true)) {
      return;
    }
    HoldfastException unstored = lent.findUnstoredChange();
    byThread.clear();
    try {
      session.close();
    } catch (StoreException e) {
      throw Failures.translate(e);
    }
    if (unstored != null) {
      throw unstored;
    }
  }

  private ObjectStore engine() {
    session.checkOpen();
    return upkeep.engine();
  }

  private static void write(Path file, OutputFile.Content content) {
    try {
      OutputFile.write(file, content);
    } catch (IOException e) {
      throw new HoldfastException("cannot write " + file + ": " + e, e);
    } catch (StoreException e) {
      throw Failures.translate(e);
    }
  }

  private ThreadWorkspace ofThisThread() {
    return byThread.computeIfAbsent(
        Thread.currentThread(), thread -> new ThreadWorkspace(newSpace(false), this::armLongLived));
  }

  private void armLongLived() {
    longLived.forEach(ObjectSpace::armChanged);
  }

  private ObjectSpace newSpace(boolean isLongLived) {
    session.checkOpen();
    ObjectSpace space = new ObjectSpace(session, mapping, lent, this::bytesForEach, isLongLived);
    session.membership().add(space);
    return space;
  }

  /**
   * Half is the shared cache's, and each workspace has this once for objects and once for loans.
   */
  private long bytesForEach() {
    return Math.max(
        session.options().memoryBytes() / 4 / session.membership().activeCount(), LEAST_BYTES);
  }
}
