package dev.holdfast.internal.offline.local;

import dev.holdfast.internal.engine.format.ByteSink;
import dev.holdfast.internal.engine.format.ByteSource;
import dev.holdfast.internal.engine.format.Draft;
import dev.holdfast.internal.engine.format.Entries;
import dev.holdfast.internal.engine.format.FieldDeltas;
import dev.holdfast.internal.engine.format.IdSet;
import dev.holdfast.internal.engine.format.ObjectRecord;
import dev.holdfast.internal.engine.merge.ObjectView;
import dev.holdfast.internal.store.fetch.Graph;
import dev.holdfast.internal.store.object.StoredObject;
import dev.holdfast.store.SetAsideCommit;
import dev.holdfast.store.Value;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.TreeMap;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/**
 * The new copies and commits that one merge of the outbox has made so far. They take effect all
 * together. A large result goes to storage as it grows, is declared final by one write, and then
 * takes the place of the old data in further writes, which go on after a crash. Not thread-safe.
 */
public final class MergeResult {
  private static final String PREFIX = "work/";
  private static final int SMALLEST_SHARED_STATE_BYTES = 2_048;

  /** Stands for an object that no longer exists, since no real object has an empty type. */
  private static final String GONE = "";

  /** The last shared state of one object, and the size of the differences kept against it. */
  private record Sharing(long state, long bytesLeft) {}

  private final LocalStore store;
  private final int workBytes;
  private final SpillingMap<StoredObject> fetched;
  private final SpillingMap<StoredObject> diverged;
  private final SpillingMap<StoredObject> stubs;
  private final SpillingMap<StoredObject> states;
  private final SpillingMap<byte[]> merged;
  private final SpillingMap<byte[]> setAside;
  private final List<SpillingMap<?>> maps;

  /** By object: under its id for the base, and under the complement for their version. */
  private final Map<Long, Sharing> sharing = new HashMap<>();

  private long nextState;
  private boolean hasSpilled;
  private boolean usesSets;

  public MergeResult(LocalStore store, int workBytes) {
    this.store = store;
    this.workBytes = workBytes;
    SpillingMap.Form<StoredObject> objects =
        new SpillingMap.Form<>(
            object -> HeapWeights.of(object.fields()), this::encode, this::decode);
    SpillingMap.Form<byte[]> bytes =
        new SpillingMap.Form<>(it -> it.length, it -> it, (number, it) -> it);
    this.fetched = map("fetched", objects);
    this.diverged = map("diverged", objects);
    this.stubs = map("stub", objects);
    this.states = map("state", objects);
    this.merged = map("out", bytes);
    this.setAside = map("aside", bytes);
    this.maps = List.of(fetched, diverged, stubs, states, merged, setAside);
    this.nextState = store.locked(() -> store.setAsideCommits().nextStateNumber());
  }

  /** Finishes a result that was declared final before a crash, and drops any other. */
  public static void recover(LocalStore store, int workBytes) {
    MergeResult left = new MergeResult(store, workBytes);
    if (store.position().hasMergeResult) {
      left.maps.forEach(SpillingMap::reopen);
      left.applyInParts();
    } else {
      left.dropLeftovers();
    }
  }

  /** Takes in objects as the server has them. */
  public void addFetched(Graph graph) {
    graph.objects().forEach(object -> put(fetched, object.id(), object));
    graph.frontier().stream()
        .filter(edge -> store.copyOrStub(edge.id()) == null)
        .forEach(
            edge -> put(stubs, edge.id(), new StoredObject(edge.id(), edge.type(), 0, Map.of())));
  }

  public @Nullable StoredObject fetched(long id) {
    return fetched.get(id);
  }

  /** Returns the type of an object that only a fetched object refers to, or null. */
  public @Nullable String stubType(long id) {
    StoredObject stub = stubs.get(id);
    return stub == null ? null : stub.type();
  }

  /** Notes that the next commit finds an object otherwise than when it was made, or not at all. */
  public void diverge(long id, @Nullable StoredObject object) {
    put(diverged, id, object != null ? object : new StoredObject(id, GONE, 0, Map.of()));
  }

  /** The objects that were given to {@link #diverge}. The caller must not change the set. */
  public IdSet divergedIds() {
    return diverged.numbers();
  }

  public @Nullable StoredObject diverged(long id) {
    return unlessGone(diverged.get(id));
  }

  /** Refuses a commit that is too large to store. */
  public void addMerged(LocalCommit commit) {
    byte[] bytes = StoredCommit.of(commit).encode().toArray();
    if (!store.locked(() -> store.outbox().has(commit.number(), bytes))) {
      put(merged, commit.number(), bytes);
    }
  }

  /** {@code theirs} has the present fields of the edited objects. */
  public void addSetAside(
      LocalCommit commit, SetAsideReason reason, Map<Long, Map<String, Value>> theirs) {
    SetAsideEntry entry =
        new SetAsideEntry(StoredCommit.of(commit), reason, new TreeMap<>(), new TreeMap<>());
    usesSets |= !commit.sets().isEmpty() || reason.kind() == SetAsideCommit.Reason.DUPLICATE;
    commit.edits().forEach((id, edit) -> entry.base().put(id, keep(id, edit.before())));
    theirs.forEach((id, fields) -> entry.theirs().put(id, keep(~id, fields)));
    put(setAside, commit.number(), entry.encode());
  }

  /** Makes the result take effect, with what the finisher adds. Hold the replica's lock. */
  public void write(Consumer<LocalBatch> author) {
    Consumer<LocalBatch> finisher = author.andThen(batch -> batch.position().usesSets |= usesSets);
    if (!hasSpilled) {
      store.write(finisher.andThen(batch -> applySome(batch, Long.MAX_VALUE)));
      return;
    }
    store.write(
        finisher.andThen(
            batch -> {
              maps.forEach(map -> map.spill(batch));
              batch.position().hasMergeResult = true;
            }));
    applyInParts();
  }

  /** Starts a new shared state when the differences to the last have come to its own size. */
  private KeptState keep(long key, Map<String, Value> fields) {
    Sharing last = sharing.get(key);
    if (last != null && last.bytesLeft() > 0) {
      KeptState kept =
          KeptState.of(
              last.state(), Objects.requireNonNull(states.get(last.state())).fields(), fields);
      int more = kept.delta() instanceof ValueDelta.Same ? 0 : kept.writeTo(new ByteSink()).size();
      sharing.put(key, new Sharing(last.state(), last.bytesLeft() - more));
      return kept;
    }
    int bytes = FieldDeltas.writeFields(fields, new ByteSink()).size();
    if (bytes < SMALLEST_SHARED_STATE_BYTES) {
      return KeptState.whole(fields);
    }
    long state = nextState++;
    put(states, state, new StoredObject(state, "state", 0, fields));
    sharing.put(key, new Sharing(state, bytes));
    return new KeptState(state, new ValueDelta.Same());
  }

  private <T> void put(SpillingMap<T> map, long number, T value) {
    map.put(number, value);
    if (maps.stream().mapToLong(SpillingMap::heldBytes).sum() > workBytes) {
      if (!hasSpilled) {
        dropLeftovers();
        hasSpilled = true;
      }
      store.write(batch -> maps.forEach(each -> each.spill(batch)));
    }
  }

  /** Deletes what a merge that failed has left in storage. */
  private void dropLeftovers() {
    Entries.Pages pages = store.entries().pages(PREFIX, 256);
    while (true) {
      Set<String> keys = store.locked(() -> Set.copyOf(pages.next().keySet()));
      if (keys.isEmpty()) {
        return;
      }
      store.write(batch -> keys.forEach(batch::deleteEntry));
    }
  }

  private void applyInParts() {
    store.writeUninterrupted(
        () -> store.position().hasMergeResult,
        batch -> batch.position().hasMergeResult = applySome(batch, workBytes));
  }

  /** Moves values to their places, up to about this weight, and returns whether any are left. */
  private boolean applySome(LocalBatch batch, long mostBytes) {

    for (long bytes = 0; bytes < mostBytes; ) {
      long weight = applyOne(batch);
      if (weight == 0) {
        return false;
      }
      bytes += weight;
    }
    return true;
  }

  /** Returns the weight of the value that it has moved, or 0 if none was left. */
  private long applyOne(LocalBatch batch) {
    StoredObject state = takeFirst(states, batch);
    if (state != null) {
      store.setAsideCommits().putState(state.id(), state.fields(), batch);
      return states.weigh(state);
    }
    byte[] bytes = takeFirst(merged, batch);
    if (bytes != null) {
      StoredCommit commit = StoredCommit.readFrom(new ByteSource(bytes));
      store.setAsideCommits().remove(commit.number(), batch);
      store.outbox().put(commit, batch);
      return decodedWeightOf(bytes);
    }
    bytes = takeFirst(setAside, batch);
    if (bytes != null) {
      SetAsideEntry entry = SetAsideEntry.readFrom(new ByteSource(bytes));
      store.outbox().remove(entry.commit().number(), batch);
      store.setAsideCommits().put(entry, batch);
      return decodedWeightOf(bytes);
    }
    long id = (fetched.numbers().isEmpty() ? diverged : fetched).numbers().next(0);
    if (id >= 0) {
      StoredObject theirs = fetched.take(id, batch);
      StoredObject last = diverged.take(id, batch);
      writeCopy(id, theirs, unlessGone(last), batch);
      batch.onPublish(() -> store.outbox().history().merged(id, theirs));
      return fetched.weigh(theirs) + diverged.weigh(last);
    }
    StoredObject stub = takeFirst(stubs, batch);
    if (stub != null) {
      batch.putStubIfAbsent(stub.id(), stub.type());
    }
    return stubs.weigh(stub);
  }

  private void writeCopy(
      long id, @Nullable StoredObject theirs, @Nullable StoredObject last, LocalBatch batch) {
    LocalCopy copy = store.copy(id);
    if (copy == null) {
      if (theirs != null) {
        batch.insert(
            new StoredObject(
                id, theirs.type(), theirs.version(), (last != null ? last : theirs).fields()),
            batch.seq());
      }
      return;
    }
    long serverVersion = theirs != null ? theirs.version() : copy.serverVersion();
    if (last != null && !ObjectView.areSame(last, store.decode(copy))) {
      batch.replace(copy, last.fields(), serverVersion);
    } else if (serverVersion != copy.serverVersion()) {
      batch.put(new LocalCopy(copy.record(), serverVersion, false));
    }
  }

  /** A batch holds a commit decoded, in its old and its new form. */
  private static long decodedWeightOf(byte[] commit) {
    return 2_048 + 8L * commit.length;
  }

  private static <T> @Nullable T takeFirst(SpillingMap<T> map, LocalBatch batch) {
    return map.numbers().isEmpty() ? null : map.take(map.numbers().next(0), batch);
  }

  private static @Nullable StoredObject unlessGone(@Nullable StoredObject object) {
    return object == null || object.type().equals(GONE) ? null : object;
  }

  private <T> SpillingMap<T> map(String name, SpillingMap.Form<T> form) {
    return new SpillingMap<>(new SplitEntries(store.entries(), PREFIX + name + "/"), form);
  }

  private byte[] encode(StoredObject object) {
    Draft draft = Draft.Encoder.resolved(store.names()).encode(object.type(), object.fields());
    return draft.committed(object.id(), object.version()).bytes();
  }

  private StoredObject decode(long id, byte[] bytes) {
    ObjectRecord record = ObjectRecord.unchecked(id, bytes);
    return record.decode(store.names(), record.version(ticket -> ticket));
  }
}
