package dev.holdfast.internal.offline.local;

import dev.holdfast.internal.engine.format.ByteSink;
import dev.holdfast.internal.engine.format.Draft;
import dev.holdfast.internal.engine.format.Entries;
import dev.holdfast.internal.engine.format.IdSet;
import dev.holdfast.internal.engine.format.NameDictionary;
import dev.holdfast.internal.engine.format.StoredTerms;
import dev.holdfast.internal.engine.peer.StubSet;
import dev.holdfast.internal.store.Terms;
import dev.holdfast.internal.store.error.CommitInDoubtException;
import dev.holdfast.internal.store.error.StoreException;
import dev.holdfast.internal.store.object.StoredObject;
import dev.holdfast.internal.store.spi.PersistenceManager;
import dev.holdfast.internal.store.spi.RecordChanges;
import dev.holdfast.internal.store.spi.StorageException;
import dev.holdfast.internal.store.spi.WriteBatch;
import java.util.ArrayList;
import java.util.Collection;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.function.BooleanSupplier;
import java.util.function.Consumer;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/**
 * The durable state of one replica. This class owns <em>the replica's lock</em>, which guards the
 * outbox, the pins and the other parts. Use those parts inside {@link #write} or {@link #locked}.
 * The lock is never held during a call to the server.
 *
 * <p>A replica shares the engine's record format, fetch and field editing, but not its {@code
 * Store} and {@code Writer}. An engine is closed under references and numbers its own commits. A
 * replica has only a part of the graph, replaces copies with the server's versions, and must write
 * them together with its outbox.
 */
public final class LocalStore {
  private static final String TERMS_KEY = "terms";
  private static final int PAGE_COPIES = 1_024;
  private static final int PAGE_BYTES = 4 << 20;

  /** Is told of each written batch, under the replica's lock. */
  public interface Listener {
    /** {@code replaced} has the old versions of the copies whose fields the batch changed. */
    void published(SyncPosition position, Collection<LocalCopy> replaced);

    /** Precedes {@link #published} with the objects that have joined or left a set, if any have. */
    default void membersChanged(long set, IdSet flipped) {}

    /**
     * Precedes {@link #published} with each copy or stub that the batch stored, once sets are in
     * use.
     */
    default void written(long id) {}
  }

  private final PersistenceManager storage;
  private final Entries entries;
  private final NameDictionary names;
  private final IdMap ids;
  private final LocalMembers memberships;
  private final PushedMembers pushedMembers;
  private final Outbox outbox;
  private final SetAsideCommits setAsideCommits;
  private final Pins pins;
  private final DroppedCopies dropped;
  private final CopiedStubs copiedStubs;
  private final String opening;
  private volatile Terms terms;
  private final List<Listener> listeners = new ArrayList<>();
  private volatile SyncPosition position;
  private volatile @Nullable String refusal;

  /**
   * Loads a replica, or creates one in an empty storage.
   *
   * @param opening a random name for this use of the directory, which no copy of it shares
   */
  public LocalStore(PersistenceManager storage, String opening) {
    this.opening = opening;
    this.storage = storage;
    this.entries = new Entries(storage);
    byte[] stored = storage.readEntry(SyncPosition.KEY);
    this.position = stored != null ? SyncPosition.decode(stored) : create(storage, opening);
    this.names = NameDictionary.load(entries);
    this.copiedStubs = new CopiedStubs(names);
    this.ids = new IdMap(entries);
    this.memberships = new LocalMembers(entries, position.localSeq);
    this.pushedMembers = new PushedMembers(entries);
    this.outbox = new Outbox(entries, id -> decode(require(id)), memberships);
    memberships.settle(position.localSeq);
    this.setAsideCommits = new SetAsideCommits(entries);
    this.pins = new Pins(entries);
    this.dropped = new DroppedCopies(entries);
    this.terms = StoredTerms.read(entries.find(TERMS_KEY));
  }

  /** Stores the empty roots object, which every service has before its first commit. */
  private static SyncPosition create(PersistenceManager storage, String identity) {
    if (!new Entries(storage).isEmpty()) {
      throw StoreException.invalid(
          "this directory holds a store that is no replica; name an empty one");
    }
    LocalCopy roots =
        new LocalCopy(
            Draft.Encoder.resolved(NameDictionary.none())
                .encode("Roots", Map.of())
                .committed(StoredObject.ROOTS_ID, 0),
            0,
            false);
    SyncPosition first = new SyncPosition();
    first.identity = identity;
    first.bytes = roots.bytes();
    storage.write(
        new WriteBatch()
            .putEntry(SyncPosition.KEY, first.encode())
            .putRecord(roots.id(), roots.encode()));
    return first;
  }

  /** The latest position. Any thread may read it, and none may change it. */
  public SyncPosition position() {
    return position;
  }

  public NameDictionary names() {
    return names;
  }

  public IdMap ids() {
    return ids;
  }

  public Outbox outbox() {
    return outbox;
  }

  public LocalMembers memberships() {
    return memberships;
  }

  public PushedMembers pushedMembers() {
    return pushedMembers;
  }

  public SetAsideCommits setAsideCommits() {
    return setAsideCommits;
  }

  public Pins pins() {
    return pins;
  }

  public DroppedCopies dropped() {
    return dropped;
  }

  public String opening() {
    return opening;
  }

  /** The server's terms, as the replica last saw them. */
  public Terms terms() {
    return terms;
  }

  /** The value for the {@code epoch} of each request, which also names the last known term. */
  public String requestEpoch() {
    return terms.guard(position.epoch);
  }

  public void saveTerms(Terms next, LocalBatch batch) {
    batch
        .writes()
        .putEntry(TERMS_KEY, Entries.seal(TERMS_KEY, StoredTerms.write(next, new ByteSink())));
    batch.onPublish(() -> terms = next);
  }

  public synchronized void listen(Listener listener) {
    listeners.add(listener);
  }

  /** Runs an action under the replica's lock, so that no other thread writes meanwhile. */
  public synchronized <T extends @Nullable Object> T locked(Supplier<T> action) {
    return action.get();
  }

  /** As {@link #locked}, for an action without a result. */
  public synchronized void runLocked(Runnable action) {
    action.run();
  }

  public synchronized @Nullable LocalCopy copyOrStub(long id) {
    checkUsable();
    List<LocalCopy> found = new ArrayList<>(1);
    storage.readRecords(new long[] {id}, (same, stored) -> found.add(LocalCopy.decode(id, stored)));
    return found.isEmpty() ? null : found.get(0);
  }

  public @Nullable LocalCopy copy(long id) {
    LocalCopy copy = copyOrStub(id);
    return copy == null || copy.isStub() ? null : copy;
  }

  /** Returns a copy that must exist, such as one that a waiting or set-aside commit needs. */
  public LocalCopy require(long id) {
    LocalCopy copy = copy(id);
    if (copy == null) {
      throw StorageException.corrupt("the replica's copy of object " + id + " is missing", null);
    }
    return copy;
  }

  /** Decodes a copy. The result has the local version. */
  public StoredObject decode(LocalCopy copy) {
    return copy.record().packed(names, copy.localVersion());
  }

  public @Nullable StoredObject find(long id) {
    LocalCopy copy = copy(id);
    return copy == null ? null : decode(copy);
  }

  /** Returns an object as it was before the outbox's commits from this number on. */
  public synchronized @Nullable StoredObject findBefore(long id, long number) {
    StoredObject earlier = outbox.history().before(id, number);
    return earlier == null ? find(id) : earlier;
  }

  /** Returns what an object refers to and its members, as far as the replica knows them. */
  public synchronized long[] targetsOf(long id) {
    LocalCopy copy = copyOrStub(id);
    long[] references = copy == null ? new long[0] : copy.record().references();
    IdSet members = memberships.membersOf(id);
    return members == null
        ? references
        : IdSet.union(List.of(IdSet.of(references), members)).toArray();
  }

  public boolean isSet(LocalCopy copy) {
    return LocalMembers.isSet(copy.record().type(names));
  }

  /** Marks objects as lost. The feed cannot name those, so their sets must be read again. */
  public void lose(IdSet gone, LocalBatch batch) {
    ids.lose(gone, batch);
    batch.position().unsure.addAll(memberships.holdersOf(gone));
  }

  /** Visits copies and stubs in id order, and takes the replica's lock for each page. */
  public void forEach(Consumer<LocalCopy> visitor) {
    for (List<LocalCopy> page = page(0);
        !page.isEmpty();
        page = page(page.get(page.size() - 1).id() + 1)) {
      page.forEach(visitor);
    }
  }

  /**
   * Returns the references into peers in the copies and in the waiting and set-aside commits, all
   * at one moment.
   *
   * @param more adds further references in that moment, under the replica's lock
   */
  public StubSet stubs(Consumer<StubSet> more) {
    if (!locked(copiedStubs::isComplete)) {
      forEach(copy -> {});
    }
    StubSet stubs = new StubSet();
    runLocked(
        () -> {
          copiedStubs.addTo(stubs);
          outbox.addStubsTo(stubs);
          stubs.addAll(setAsideCommits.stubs());
          more.accept(stubs);
        });
    return stubs;
  }

  /** Returns once the batch is durable and visible. If the author throws, nothing changes. */
  public synchronized void write(Consumer<LocalBatch> author) {
    checkUsable();
    LocalBatch batch = new LocalBatch(this);
    author.accept(batch);
    batch.onPublish(names.saveTo(batch.writes()));
    try {
      storage.write(batch.writes().putEntry(SyncPosition.KEY, batch.position().encode()));
    } catch (StorageException e) {
      if (!wasWritten(batch, e)) {
        throw e;
      }
    }
    position = batch.position();
    batch.publishActions().forEach(Runnable::run);
    RecordChanges records = batch.writes().records();
    records.puts().mapToLong(records::id).forEach(pins::written);
    if (position.usesSets) {
      memberships.settle(position.localSeq).forEach(this::announceMembers);
      records.puts().mapToLong(records::id).forEach(id -> listeners.forEach(it -> it.written(id)));
    }
    listeners.forEach(listener -> listener.published(position, batch.replaced()));
  }

  /**
   * Writes batches for as long as a condition holds. The states between them must never be seen, so
   * after a failure the replica is unusable until it is opened again.
   */
  synchronized void writeUninterrupted(BooleanSupplier goesOn, Consumer<LocalBatch> author) {
    try {
      while (goesOn.getAsBoolean()) {
        write(author);
      }
    } catch (RuntimeException | Error e) {
      refusal =
          "a merge could not be written to its end, and nothing is lost; open the replica again: "
              + e;
      if (e instanceof StorageException) {
        checkUsable();
      }
      throw e;
    }
  }

  /** Gives a little space back to the file system, and returns whether more can be freed. */
  public synchronized boolean compact() {
    checkUsable();
    try {
      return storage.compact();
    } catch (StorageException e) {
      storage.recover();
      throw e;
    }
  }

  public synchronized void close() {
    refusal = "the replica is closed";
    storage.close();
  }

  public void checkUsable() {
    String reason = refusal;
    if (reason != null) {
      throw StoreException.unavailable(reason);
    }
  }

  PersistenceManager storage() {
    return storage;
  }

  CopiedStubs copiedStubs() {
    return copiedStubs;
  }

  Entries entries() {
    return entries;
  }

  private void announceMembers(long set, IdSet flipped) {
    pins.written(set);
    listeners.forEach(listener -> listener.membersChanged(set, flipped));
  }

  private synchronized List<LocalCopy> page(long from) {
    checkUsable();
    List<LocalCopy> page = new ArrayList<>();
    long[] bytes = {0};
    storage.scanRecords(
        from,
        IdSet.ID_LIMIT,
        (id, stored) -> {
          page.add(LocalCopy.decode(id, stored));
          bytes[0] += stored.length;
          return page.size() < PAGE_COPIES && bytes[0] < PAGE_BYTES;
        });
    copiedStubs.scanned(page);
    return page;
  }

  private boolean wasWritten(LocalBatch batch, StorageException failure) {
    try {
      storage.recover();
      return SyncPosition.decode(Objects.requireNonNull(storage.readEntry(SyncPosition.KEY))).batch
          == batch.position().batch;
    } catch (StorageException e) {
      String reason =
          "the replica's disk failed during a write, which may or may not have happened; open the replica again: "
              + failure.getMessage();
      refusal = reason;
      throw new CommitInDoubtException(reason, failure);
    }
  }
}
