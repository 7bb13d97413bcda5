package dev.holdfast.internal.offline.local;

import dev.holdfast.internal.engine.format.ByteSink;
import dev.holdfast.internal.engine.format.ByteSource;
import dev.holdfast.internal.engine.format.Entries;
import dev.holdfast.internal.engine.format.FieldDeltas;
import dev.holdfast.internal.engine.format.IdSet;
import dev.holdfast.internal.engine.peer.StubSet;
import dev.holdfast.internal.store.error.StoreException;
import dev.holdfast.store.Value;
import java.util.Arrays;
import java.util.HashMap;
import java.util.Map;
import java.util.NavigableMap;
import java.util.Objects;
import java.util.TreeMap;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/**
 * The commits that are set aside, and the states that they share. Guarded by the replica's lock.
 */
public final class SetAsideCommits {
  private static final String STATE_PREFIX = "state/";
  private static final int MOST_DECODED_STATES = 4;

  /** What the commits keep alive: objects here and in peers, and shared states. */
  private record Needs(IdSet objects, StubSet stubs, IdSet states) {}

  private final Entries entries;
  private final SplitEntries stored;

  /** For each commit, the commit that it builds on, or 0. */
  private final NavigableMap<Long, Long> causes = new TreeMap<>();

  private final CommitsByObject creators = new CommitsByObject();
  private final IdSet created = new IdSet();
  private final IdSet states = new IdSet();
  private final Map<Long, Map<String, Value>> decodedStates = new HashMap<>();
  private @Nullable Needs needs;

  SetAsideCommits(Entries entries) {
    this.entries = entries;
    this.stored = new SplitEntries(entries, "aside/");
    stored.numbers().forEach(number -> index(load(number)));
    entries.forEach(STATE_PREFIX, (key, in) -> states.add(Entries.number(key)));
  }

  public int size() {
    return causes.size();
  }

  public boolean contains(long number) {
    return causes.containsKey(number);
  }

  /** Refuses a number that no set-aside commit has. */
  public void require(long number) {
    if (!contains(number)) {
      throw StoreException.notFound("no commit with the number " + number + " is set aside");
    }
  }

  /** Visits all commits, oldest first. */
  public void forEach(Consumer<SetAsideView> visitor) {
    Map<Long, Map<String, Value>> shared = new HashMap<>();
    causes
        .keySet()
        .forEach(
            number ->
                visitor.accept(
                    SetAsideView.of(
                        load(number), state -> shared.computeIfAbsent(state, this::state))));
  }

  public SetAsideView view(long number) {
    require(number);
    return SetAsideView.of(load(number), this::state);
  }

  /** Returns a commit to merge again. If its idempotency key may be used, it gets a new opening. */
  public LocalCommit toRetry(long number, String newOpening) {
    SetAsideEntry entry = load(number);
    LocalCommit commit =
        entry
            .commit()
            .unpack(id -> Objects.requireNonNull(entry.base().get(id)).fields(this::state).get());
    return switch (entry.reason().kind()) {
      case REFUSED, OUTCOME_UNKNOWN -> commit.withOpening(newOpening);
      default -> commit;
    };
  }

  /** Returns the given number and those of the commits that were set aside because of it. */
  public IdSet withDependents(long number) {
    require(number);
    IdSet all = IdSet.of(number);
    causes.forEach(
        (other, cause) -> {
          if (all.contains(cause)) {
            all.add(other);
          }
        });
    return all;
  }

  /** Returns the number of the set-aside commit that would create the object, or 0. */
  public long creatorOf(long id) {
    return creators.get(id);
  }

  /** The objects that these commits would create. The caller must not change the set. */
  public IdSet created() {
    return created;
  }

  /** The objects that these commits name. The caller must not change the set. */
  public IdSet mentioned() {
    return needs().objects();
  }

  /** Their references into peers. The caller must not change the set. */
  StubSet stubs() {
    return needs().stubs();
  }

  public void remove(long number, LocalBatch batch) {
    if (contains(number)) {
      IdSet itsObjects = load(number).commit().rest().created();
      stored.delete(number, batch);
      batch.onPublish(
          () -> {
            causes.remove(number);
            creators.remove(itsObjects, number);
            Arrays.stream(itsObjects.toArray())
                .filter(id -> creators.get(id) == 0)
                .forEach(created::remove);
            needs = null;
          });
    }
  }

  void put(SetAsideEntry entry, LocalBatch batch) {
    remove(entry.commit().number(), batch);
    stored.put(entry.commit().number(), entry.encode(), batch);
    batch.onPublish(() -> index(entry));
  }

  /** Returns a number that is higher than that of any shared state. */
  long nextStateNumber() {
    return states.isEmpty() ? 1 : states.previous(IdSet.ID_LIMIT - 1) + 1;
  }

  void putState(long number, Map<String, Value> fields, LocalBatch batch) {
    batch.putEntry(
        Entries.key(STATE_PREFIX, number), FieldDeltas.writeFields(fields, new ByteSink()));
    batch.onPublish(() -> states.add(number));
  }

  /** Returns the shared states that no commit needs any more. */
  IdSet unusedStates() {
    return states.minus(needs().states());
  }

  void deleteState(long number, LocalBatch batch) {
    batch.deleteEntry(Entries.key(STATE_PREFIX, number));
    batch.onPublish(
        () -> {
          states.remove(number);
          decodedStates.remove(number);
        });
  }

  private Needs needs() {
    if (needs == null) {
      Needs all = new Needs(new IdSet(), new StubSet(), new IdSet());
      Consumer<Value> targets = StoredCommit.referencesInto(all.objects(), all.stubs());
      for (long number : causes.keySet()) {
        SetAsideEntry entry = load(number);
        all.objects().addAll(entry.commit().mentioned(all.stubs()));
        entry
            .states()
            .forEach(
                state -> {
                  state.delta().forEachValue(targets);
                  if (state.shared() != 0 && all.states().add(state.shared())) {
                    state(state.shared()).values().forEach(targets);
                  }
                });
      }
      needs = all;
    }
    return needs;
  }

  private Map<String, Value> state(long number) {
    if (decodedStates.size() >= MOST_DECODED_STATES && !decodedStates.containsKey(number)) {
      decodedStates.clear();
    }
    return decodedStates.computeIfAbsent(
        number, key -> FieldDeltas.readFields(entries.require(Entries.key(STATE_PREFIX, key))));
  }

  private SetAsideEntry load(long number) {
    return SetAsideEntry.readFrom(new ByteSource(stored.read(number)));
  }

  private void index(SetAsideEntry entry) {
    LocalCommit commit = entry.commit().rest();
    causes.put(commit.number(), entry.reason().cause());
    creators.putIfAbsent(commit.created(), commit.number());
    created.addAll(commit.created());
    needs = null;
  }
}
