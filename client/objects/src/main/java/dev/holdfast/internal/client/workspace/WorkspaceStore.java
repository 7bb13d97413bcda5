package dev.holdfast.internal.client.workspace;

import dev.holdfast.CommitLog;
import dev.holdfast.Holdfast;
import dev.holdfast.HoldfastException;
import dev.holdfast.MigrationStep;
import dev.holdfast.PolicyContext;
import dev.holdfast.Subscription;
import dev.holdfast.Workspace;
import dev.holdfast.internal.client.failure.ClientFailures;
import dev.holdfast.internal.client.history.ServiceLog;
import dev.holdfast.internal.client.instances.ObjectSpace;
import dev.holdfast.internal.client.instances.StoredValueComparison;
import dev.holdfast.internal.client.lending.LentValues;
import dev.holdfast.internal.client.lending.UnstorableChanges;
import dev.holdfast.internal.client.mapping.Mapping;
import dev.holdfast.internal.client.migration.BackgroundMigration;
import dev.holdfast.internal.client.migration.Migrator;
import dev.holdfast.internal.client.session.HistoryCalls;
import dev.holdfast.internal.client.session.LeastModel;
import dev.holdfast.internal.client.session.PastState;
import dev.holdfast.internal.client.session.Session;
import dev.holdfast.internal.client.session.TransactionReads;
import dev.holdfast.internal.client.validation.CommitValidator;
import dev.holdfast.internal.store.ObjectService;
import dev.holdfast.internal.store.error.StoreException;
import dev.holdfast.internal.store.history.AsOf;
import java.time.Instant;
import java.util.Collections;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.WeakHashMap;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.function.Consumer;
import java.util.function.Function;
import java.util.function.LongSupplier;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/**
 * A store of Java objects over any {@link ObjectService}. Subclasses add the operations that only
 * some services have. Thread-safe.
 */
public class WorkspaceStore implements Holdfast {
  /** However many workspaces share the memory, each may keep this much. */
  private static final long LEAST_BYTES = 16 << 10;

  private final Session session;
  private final Mapping mapping;
  private final LongSupplier collector;
  private final Migrator migrator;
  private final ValidationSwitch validation;
  private final LeastModel leastModel;
  private final HistoryCalls history;
  private final Set<Subscription> backgroundMigrations = ConcurrentHashMap.newKeySet();

  /** Not a ThreadLocal, which would keep a closed store's classes loaded in a server's threads. */
  private final Map<Thread, ThreadWorkspace> byThread =
      Collections.synchronizedMap(new WeakHashMap<>());

  private final Set<ObjectSpace> longLived =
      Collections.synchronizedSet(Collections.newSetFromMap(new WeakHashMap<>()));
  private final LentValues lent =
      new LentValues(StoredValueComparison::referenceById, Runtime.getRuntime().maxMemory() / 4);
  private final AtomicBoolean closed = new AtomicBoolean();

  /**
   * @param session the session, which is closed with the store
   * @param collector runs a full collection, and returns the number of objects that it removed
   */
  public WorkspaceStore(Session session, Mapping mapping, LongSupplier collector) {
    this(session, mapping, collector, new HistoryCalls(session));
  }

  /** For a store whose history is kept by another service than that of its session. */
  protected WorkspaceStore(
      Session session, Mapping mapping, LongSupplier collector, HistoryCalls history) {
    this.history = history;
    this.session = session;
    this.mapping = mapping;
    this.collector = collector;
    this.leastModel = new LeastModel(session);
    try {
      this.migrator = new Migrator(session, mapping);
      this.validation = new ValidationSwitch(session.options());
    } catch (RuntimeException | Error e) {
      try (session) {
        throw e;
      }
    }
    leastModel.warnIfOutdated();
  }

  /** Whether commits are validated. */
  public boolean validates() {
    return validation.validator() != null;
  }

  /** Validates all later commits with a platform's validator, whatever the options say. */
  public void validateWith(CommitValidator validator) {
    validation.use(validator);
  }

  @Override
  public <T extends @Nullable Object> T read(Function<? super Workspace, T> work) {
    return ofThisThread().transact(TransactionReads.Mode.READ, work);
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
    return ofThisThread().transact(TransactionReads.Mode.WRITE, work);
  }

  @Override
  public <T extends @Nullable Object> T readAsOf(long seq, Function<? super Workspace, T> work) {
    return readPast(() -> new AsOf.Commit(seq), work);
  }

  @Override
  public <T extends @Nullable Object> T readAsOf(
      Instant time, Function<? super Workspace, T> work) {
    return readPast(() -> new AsOf.Time(Objects.requireNonNull(time)), work);
  }

  @Override
  public <T extends @Nullable Object> T readAsOf(String tag, Function<? super Workspace, T> work) {
    return readPast(() -> new AsOf.Tag(tag), work);
  }

  @Override
  public CommitLog commits() {
    session.checkOpen();
    return new ServiceLog(history);
  }

  @Override
  public long undo(long seq) {
    ofThisThread().requireIdle("undo");
    return history.undo(seq, null);
  }

  @Override
  public long undo(long seq, String note) {
    ofThisThread().requireIdle("undo");
    return history.undo(seq, Objects.requireNonNull(note));
  }

  @Override
  public Workspace workspace() {
    ObjectSpace space = newSpace(true, null);
    longLived.add(space);
    return new OpenWorkspace(space, migrator, validation, () -> longLived.remove(space));
  }

  @Override
  public long migrate(Consumer<MigrationStep.Progress> listener) {
    return ofThisThread().migrate(Objects.requireNonNull(listener));
  }

  @Override
  public Subscription keepMigrating() {
    Subscription migration = BackgroundMigration.start(this, migrator);
    backgroundMigrations.add(migration);
    return () -> {
      backgroundMigrations.remove(migration);
      migration.close();
    };
  }

  @Override
  public int leastModelVersion() {
    return leastModel.get();
  }

  @Override
  public void demandModelVersion(int version) {
    leastModel.demand(version);
  }

  @Override
  public long collectGarbage() {
    session.checkOpen();
    return ClientFailures.translating(
        () -> {
          session.registration().releaseNow();
          return collector.getAsLong();
        });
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
    backgroundMigrations.forEach(Subscription::close);
    HoldfastException unstored = UnstorableChanges.atClose(lent);
    byThread.clear();
    try (validation) {
      session.close();
    } catch (StoreException e) {
      throw ClientFailures.translate(e);
    }
    if (unstored != null) {
      throw unstored;
    }
  }

  private <T extends @Nullable Object> T readPast(
      Supplier<AsOf> name, Function<? super Workspace, T> work) {
    PastState state = history.open(ClientFailures.translating(name));
    return new PastWorkspace(newSpace(false, state), migrator, validation).read(state, work);
  }

  private ThreadWorkspace ofThisThread() {
    return byThread.computeIfAbsent(
        Thread.currentThread(),
        thread ->
            new ThreadWorkspace(newSpace(false, null), migrator, validation, this::armLongLived));
  }

  private void armLongLived() {
    longLived.forEach(ObjectSpace::armChanged);
  }

  private ObjectSpace newSpace(boolean isLongLived, @Nullable PastState past) {
    session.checkOpen();
    ObjectSpace space =
        new ObjectSpace(session, mapping, lent, this::bytesForEach, isLongLived, past);
    session.registration().add(space);
    return space;
  }

  /** Half of the memory is for the cache. Each workspace gets this for objects, and for loans. */
  private long bytesForEach() {
    return Math.max(
        session.options().memoryBytes() / 4 / session.registration().activeCount(), LEAST_BYTES);
  }
}
