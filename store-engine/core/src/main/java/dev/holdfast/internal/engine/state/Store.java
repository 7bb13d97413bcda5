package dev.holdfast.internal.engine.state;

import dev.holdfast.internal.engine.format.ByteSink;
import dev.holdfast.internal.engine.format.Draft;
import dev.holdfast.internal.engine.format.Entries;
import dev.holdfast.internal.engine.format.IdSet;
import dev.holdfast.internal.engine.format.NameDictionary;
import dev.holdfast.internal.engine.format.StoreHeader;
import dev.holdfast.internal.engine.format.StoredTerms;
import dev.holdfast.internal.engine.query.ParsedQueries;
import dev.holdfast.internal.engine.sets.SetStore;
import dev.holdfast.internal.store.Terms;
import dev.holdfast.internal.store.collector.Holder;
import dev.holdfast.internal.store.error.ErrorCode;
import dev.holdfast.internal.store.error.MissingObjectException;
import dev.holdfast.internal.store.error.StoreException;
import dev.holdfast.internal.store.object.StoredObject;
import dev.holdfast.internal.store.spi.PersistenceManager;
import dev.holdfast.internal.store.spi.StorageException;
import dev.holdfast.internal.store.spi.StorageState;
import dev.holdfast.internal.store.spi.WriteBatch;
import java.time.Instant;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.NavigableSet;
import java.util.TreeSet;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.atomic.AtomicLong;
import java.util.function.BooleanSupplier;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/**
 * The published state of one store, all of which is durable: its position, the ids in use and the
 * open views. Thread-safe.
 *
 * <p>This class owns <em>the store's lock</em>. A batch is published and garbage is condemned under
 * that lock, and no code may do I/O while it holds the lock. No method hands out a set that can
 * still change. A table that must stay in step with the published state, such as the holdings, is
 * used inside {@link #locked}, or in a batch's publish actions.
 *
 * <p>A class with a monitor of its own may take the store's lock inside that monitor, unless its
 * comment says that the monitor may be entered under the store's lock. No class may do both.
 */
public final class Store {
  public static final String TERMS_KEY = "terms";
  public static final String ROOTS_TYPE = "Roots";

  private final PersistenceManager storage;
  private final EngineSettings settings;
  private final RuntimeEnvironment environment;
  private final Entries entries;

  private final NameDictionary names;
  private final LatestRecords records;
  private final IdsInUse idsInUse;
  private final Snapshots snapshots;
  private final CutLog cuts;
  private final SetStore sets;
  private final ParsedQueries queries = new ParsedQueries();
  private volatile StoreHeader header;
  private volatile Terms terms;
  private volatile boolean isTermStored;
  private volatile StorePosition position;
  private volatile @Nullable Throwable fault;
  private final AtomicLong failedWrites = new AtomicLong();
  private int sweepHolds;
  private volatile IdSet frozen = new IdSet();
  private CompletableFuture<?> thawedOrOverdue = CompletableFuture.completedFuture(true);
  private IdSet condemning = new IdSet();
  private CompletableFuture<?> condemned = CompletableFuture.completedFuture(true);

  /** Loads a store, or creates one in an empty storage. */
  public Store(
      PersistenceManager storage, EngineSettings settings, RuntimeEnvironment environment) {
    this.storage = storage;
    this.settings = settings;
    this.environment = environment;
    this.entries = new Entries(storage);
    byte[] stored = storage.readEntry(StoreHeader.KEY);
    this.header =
        stored != null
            ? StoreHeader.decode(stored)
            : create(
                storage, new StoreHeader(environment.newEpoch(), settings.partitionSize(), null));
    this.position = StorePosition.load(entries);
    // An embedded store needs no terms, since its only client ends with it.
    this.terms =
        settings.keyLifetime().isZero()
            ? Terms.NONE
            : StoredTerms.read(entries.find(TERMS_KEY))
                .with(new Terms.Term(environment.newEpoch(), position.seq(), position.nextId()));
    this.names = NameDictionary.load(entries);
    this.records = new LatestRecords(storage, entries, names);
    this.idsInUse = IdsInUse.load(entries, position.nextId());
    this.snapshots = new Snapshots(settings.snapshotBytes());
    this.cuts = new CutLog(position.seq());
    this.sets = new SetStore(storage, settings.pageBytes());
  }

  /** Creates a store in an empty storage. */
  public static StoreHeader create(PersistenceManager storage, StoreHeader header) {
    if (!new Entries(storage).isEmpty()
        || new RecordReader(storage).find(StoredObject.ROOTS_ID) != null) {
      throw StorageException.corrupt("the store holds data, but its header is missing", null);
    }
    Draft roots =
        new Draft.Encoder(NameDictionary.none(), reference -> 0).encode(ROOTS_TYPE, Map.of());
    WriteBatch writes =
        new WriteBatch()
            .putEntry(StoreHeader.KEY, header.encode())
            .putRecord(StoredObject.ROOTS_ID, roots.committed(StoredObject.ROOTS_ID, 0).bytes());
    new StorePosition(0, 0, StoredObject.ROOTS_ID + 1).saveTo(writes);
    storage.write(writes);
    return header;
  }

  public static StoreException closedException() {
    return StoreException.unavailable("the service is closed");
  }

  public PersistenceManager storage() {
    return storage;
  }

  public EngineSettings settings() {
    return settings;
  }

  public RuntimeEnvironment environment() {
    return environment;
  }

  public <T> T await(CompletableFuture<T> future) {
    return environment.await(future);
  }

  public Instant now() {
    return environment.clock().instant();
  }

  public long nowMillis() {
    return environment.clock().millis();
  }

  public Entries entries() {
    return entries;
  }

  public StoreHeader header() {
    return header;
  }

  /**
   * Keeps releases that do not know a format from opening the store. Call it in the batch that
   * first stores something which they would ignore.
   */
  public void raiseFormat(int format, Batch batch) {
    if (header.format() < format) {
      StoreHeader raised = header.withFormat(format);
      batch.writes().putEntry(StoreHeader.KEY, raised.encode());
      batch.onPublish(() -> header = raised);
    }
  }

  public CutLog cuts() {
    return cuts;
  }

  public SetStore sets() {
    return sets;
  }

  public ParsedQueries queries() {
    return queries;
  }

  public Terms terms() {
    return terms;
  }

  /** Gives a mirror the terms of the service that it copies, since it has that service's ids. */
  public void mirrorTerms(Terms ofUpstream) {
    isTermStored = true;
    terms = ofUpstream;
  }

  /** Refuses a request whose {@linkplain Terms#guard guard} names another epoch or term. */
  public void checkGuard(@Nullable String named) {
    header.checkEpoch(named);
    if (named != null) {
      terms.checkTermIn(named);
    }
  }

  /** While the disk is full but for its reserve, refuses a change unless it saves space. */
  public void checkRoom(BooleanSupplier savesSpace) {
    if (storage.state() == StorageState.ON_RESERVE && !savesSpace.getAsBoolean()) {
      throw StorageException.full(
          "the disk is full, and its reserve is only for commits that make objects smaller;"
              + " give up history, cut what you can spare and collect, delete a service, or free space",
          null);
    }
  }

  public NameDictionary names() {
    return names;
  }

  public LatestRecords records() {
    return records;
  }

  /** Runs an action during which no batch is published and no object is condemned. */
  public synchronized <T extends @Nullable Object> T locked(Supplier<T> action) {
    return action.get();
  }

  /** As {@link #locked}, for an action without a result. */
  public synchronized void runLocked(Runnable action) {
    action.run();
  }

  /** The number of readable objects, including the roots object. */
  public synchronized long readableCount() {
    return idsInUse.readable().size();
  }

  /** A copy of the ids of all objects that are committed and not condemned. */
  public synchronized IdSet readableIds() {
    return idsInUse.readable().copy();
  }

  /** Returns the readable ids from {@code first} up to, but not including, {@code end}. */
  public synchronized IdSet readableBetween(long first, long end) {
    return idsInUse.readable().between(first, end);
  }

  public synchronized IdSet readableAmong(IdSet ids) {
    return ids.intersection(idsInUse.readable());
  }

  /** Returns the given ids that are readable and not frozen, so that a view may pin them. */
  public synchronized IdSet usableAmong(IdSet ids) {
    IdSet readable = readableAmong(ids);
    readable.removeAll(frozen);
    return readable;
  }

  public synchronized boolean isReadable(long id) {
    return idsInUse.readable().contains(id);
  }

  /**
   * Refuses a change that names an object which is neither readable nor staged by the change's own
   * transaction.
   *
   * @throws MissingObjectException for the first such object
   */
  public synchronized void checkExist(long[] named, IdSet staged) {
    for (long id : named) {
      if (!idsInUse.readable().contains(id) && !staged.contains(id)) {
        throw new MissingObjectException(id);
      }
    }
  }

  /** A copy of the ids that are staged or condemned, and whose records are not swept yet. */
  public synchronized IdSet doomedIds() {
    return idsInUse.doomed().copy();
  }

  public synchronized IdSet doomedAmong(IdSet ids) {
    return ids.intersection(idsInUse.doomed());
  }

  /**
   * Returns the ids whose records may be deleted now. There are none while the sweep is held.
   *
   * @param staged gives the doomed ids that open transactions may still commit
   */
  public synchronized IdSet sweepable(Supplier<IdSet> staged) {
    IdSet doomed = idsInUse.doomed();
    return sweepHolds > 0 || doomed.isEmpty() ? new IdSet() : doomed.minus(staged.get());
  }

  /** Keeps every record that is readable now in storage, until {@link #releaseSweep}. */
  public synchronized void holdSweep() {
    sweepHolds++;
  }

  public synchronized void releaseSweep() {
    sweepHolds--;
  }

  /** Runs work during which every record that is readable at its start stays in storage. */
  public <T> T withSweepHeld(Supplier<T> work) {
    holdSweep();
    try {
      return work.get();
    } finally {
      releaseSweep();
    }
  }

  /** A copy of the numbers of the commits that open views show. */
  public synchronized NavigableSet<Long> openSeqs() {
    return new TreeSet<>(snapshots.openSeqs());
  }

  /** The open views, oldest first. */
  public synchronized List<View> openViews() {
    return snapshots.openViews();
  }

  /** The caller must hold the store's lock while it uses the result. */
  Snapshots snapshots() {
    return snapshots;
  }

  public StorePosition position() {
    return position;
  }

  /** Opens a view of the latest state, which the caller closes. */
  public synchronized View view(Holder holder) {
    checkSound();
    return snapshots.open(new View(this, position, sets.published(), holder));
  }

  /**
   * Runs an action under the lock, at a moment when none of these ids is frozen or in a condemning
   * batch that is still being written. So checking and holding an object are one step. This may
   * wait, so the caller must not hold the lock.
   */
  public void whenDecided(long[] ids, Runnable action) {
    while (true) {
      CompletableFuture<?> decision;
      synchronized (this) {
        if (!frozen.isEmpty() && Arrays.stream(ids).anyMatch(frozen::contains)) {
          if (thawedOrOverdue.isDone()) {
            checkNotFrozen(IdSet.of(Arrays.stream(ids).filter(frozen::contains).toArray()));
          }
          decision = thawedOrOverdue;
        } else if (condemning.isEmpty() || Arrays.stream(ids).noneMatch(condemning::contains)) {
          action.run();
          return;
        } else if (condemned.isDone()) {
          throw StoreException.unavailable(
              "the storage failed while this object was being collected");
        } else {
          decision = condemned;
        }
      }
      environment.scheduler().await(decision);
    }
  }

  /**
   * Condemns garbage in a batch. The caller must have held the lock since it looked at the roots.
   *
   * @param answered completes when the writer has answered for the batch
   */
  public synchronized void condemn(IdSet garbage, Batch batch, CompletableFuture<?> answered) {
    condemning = garbage;
    condemned = answered;
    batch.condemn(garbage);
    batch.onPublish(this::endCondemning);
    batch.onDiscard(this::endCondemning);
  }

  /**
   * Keeps all clients from some objects until the services agree whether they are garbage.
   *
   * @param ids the objects to freeze, or none to thaw; the caller must not change the set later
   * @param patience completes when nobody should wait for the decision any longer
   */
  public synchronized void freeze(IdSet ids, CompletableFuture<?> patience) {
    frozen = ids;
    thawedOrOverdue = patience;
  }

  /** For closing, after which the timer would not end them. */
  public synchronized void endWaitsForThaw() {
    thawedOrOverdue.cancel(false);
  }

  /** A copy of the ids that are frozen now. */
  public IdSet frozen() {
    return frozen.copy();
  }

  public boolean hasFrozen() {
    return !frozen.isEmpty();
  }

  public void checkNotFrozen(IdSet ids) {
    long first = frozen.isEmpty() ? -1 : frozen.intersection(ids).next(0);
    if (first >= 0) {
      throw new FrozenException(first);
    }
  }

  /** Runs work. If it meets a frozen object, waits a while for the decision and tries again. */
  public <T> T afterThaw(Supplier<T> work) {
    try {
      return work.get();
    } catch (FrozenException e) {
      CompletableFuture<?> decision;
      synchronized (this) {
        decision = thawedOrOverdue;
      }
      environment.scheduler().await(decision);
      return work.get();
    }
  }

  private void endCondemning() {
    condemning = new IdSet();
  }

  /** Refuses all work once memory may differ from storage. */
  public void checkSound() {
    if (fault != null) {
      throw new StoreException(
          ErrorCode.UNAVAILABLE,
          "the service stopped after an error and must be restarted: " + fault,
          fault);
    }
  }

  public long failedWrites() {
    return failedWrites.get();
  }

  /**
   * Fails if a write has failed since the count was taken. A reader of the latest records may then
   * have read a record of that write, and missed the references of the real record.
   */
  public void checkNoWriteFailedSince(long failedBefore) {
    if (failedWrites() != failedBefore) {
      throw StoreException.unavailable("the collection stopped because a write failed meanwhile");
    }
  }

  void noteFailedWrite() {
    failedWrites.incrementAndGet();
  }

  void stop(Throwable cause) {
    fault = cause;
  }

  /** Completes a batch for writing. From here on, readers can meet its records. */
  void seal(Batch batch) {
    idsInUse.save(batch.idChanges(), batch.nextId(), batch.writes());
    batch.end().saveTo(batch.writes());
    // A term without a commit need not be stored, so opening a store writes nothing.
    if (!isTermStored && batch.seq() > position.seq() && terms.current() != null) {
      batch.putEntry(TERMS_KEY, StoredTerms.write(terms, new ByteSink()));
      batch.onPublish(() -> isTermStored = true);
    }
    batch.onPublish(names.saveTo(batch.writes()));
    if (batch.changesSets()) {
      batch.onPublish(batch.sets().saveTo(batch.writes()));
    }
    synchronized (this) {
      snapshots.beforeWrite(batch.beforeImages());
    }
  }

  synchronized void publish(Batch batch, List<BatchListener> listeners) {
    try {
      position = batch.end();
      idsInUse.apply(batch.idChanges());
      snapshots.afterWrite();
      snapshots.expireOldest();
      batch.cutByCommit().forEach(cuts::add);
      batch.publishActions().forEach(Runnable::run);
      listeners.forEach(listener -> listener.published(batch));
    } catch (RuntimeException | Error e) {
      fault = e;
      throw e;
    }
  }

  synchronized void publishUnwritten(Batch batch) {
    batch.publishActions().forEach(Runnable::run);
  }

  synchronized void discard(Batch batch) {
    snapshots.discardWrite();
    batch.discardActions().forEach(Runnable::run);
  }
}
