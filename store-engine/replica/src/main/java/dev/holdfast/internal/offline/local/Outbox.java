package dev.holdfast.internal.offline.local;

import dev.holdfast.internal.engine.format.Entries;
import dev.holdfast.internal.engine.format.IdSet;
import dev.holdfast.internal.engine.peer.StubSet;
import dev.holdfast.internal.store.object.StoredObject;
import java.util.Arrays;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.function.BiConsumer;
import java.util.function.LongFunction;
import org.jspecify.annotations.Nullable;

/**
 * The commits that wait to be pushed, in order. Each starts from the result of the previous commit,
 * and the last ends at the copies. Guarded by the replica's lock.
 */
public final class Outbox {
  private static final String PREFIX = "out/";
  private static final int MOST_DECODED = 8;

  private final Entries entries;
  private final EditHistory history;
  private final LocalMembers memberships;
  private final IdSet numbers = new IdSet();
  private final IdSet unlinking = new IdSet();
  private final IdSet firstCreated = new IdSet();
  private final Map<Long, StoredCommit> decoded = new HashMap<>();

  /** A superset of the objects that a waiting commit needs unchanged as a whole. */
  private final IdSet checked = new IdSet();

  /** A superset of the ids that the waiting commits name. */
  private final IdSet mentioned = new IdSet();

  /** The references into peers, by the number of each commit that has any. */
  private final Map<Long, StubSet> stubs = new HashMap<>();

  Outbox(Entries entries, LongFunction<StoredObject> copies, LocalMembers memberships) {
    this.memberships = memberships;
    this.entries = entries;
    this.history = new EditHistory(this::load, copies);
    entries.forEach(PREFIX, (key, in) -> index(StoredCommit.readFrom(in)));
  }

  public int size() {
    return (int) numbers.size();
  }

  /** Returns the first number that is at least the given number, or {@link Long#MAX_VALUE}. */
  public long nextNumber(long from) {
    long found = numbers.next(from);
    return found < 0 ? Long.MAX_VALUE : found;
  }

  /** Returns the first commit whose number is at least the given number, or null. */
  public @Nullable LocalCommit from(long number) {
    long found = numbers.next(number);
    if (found < 0) {
      return null;
    }
    LocalCommit commit =
        load(found).unpack(id -> Objects.requireNonNull(history.before(id, found)).fields());
    // Once the commit is pushed, the states before it lead nowhere.
    commit.edits().forEach((id, edit) -> history.note(id, found + 1, edit.after()));
    return commit;
  }

  /** Returns the objects that waiting commits edit, and the sets whose members they change. */
  public IdSet editedIds() {
    return IdSet.union(List.of(history.editedIds(), memberships.edited()));
  }

  public boolean edits(long id) {
    return history.isEdited(id);
  }

  /** The set is not a copy. */
  public IdSet checked() {
    return checked;
  }

  /** See {@link EditHistory#onTopOf}. */
  public @Nullable StoredObject onTopOf(StoredObject next) {
    return history.onTopOf(next);
  }

  /** The numbers of the commits that remove a reference. The set is not a copy. */
  public IdSet unlinking() {
    return unlinking;
  }

  /** Visits each object that a commit edits, with the targets of the references that it removes. */
  public void forEachUnlinked(long number, BiConsumer<Long, IdSet> visitor) {
    load(number).deltas().forEach((id, delta) -> visitor.accept(id, delta.droppedTargets()));
    load(number)
        .rest()
        .sets()
        .members()
        .forEach(edit -> visitor.accept(edit.set(), edit.removed()));
  }

  /**
   * Returns whether a commit that is not among those being pushed has staged an object before the
   * last pushed one. Their ids on the server will then be in another order.
   *
   * @param pushed the objects that the pushed commits create
   */
  public boolean isOvertaken(long lastPushed, IdSet pushed) {
    long id = firstCreated.next(0);
    while (id >= 0 && pushed.contains(id)) {
      id = firstCreated.next(id + 1);
    }
    return id >= 0 && id < lastPushed;
  }

  /** The set is not a copy. */
  public IdSet mentioned() {
    return mentioned;
  }

  /** Adds a new commit, which the batch applies to the copies. */
  public void add(LocalCommit commit, LocalBatch batch) {
    put(StoredCommit.of(commit), batch);
    batch.position().usesSets |= !commit.sets().isEmpty();
  }

  public void remove(long number, LocalBatch batch) {
    if (numbers.contains(number)) {
      StoredCommit old = load(number);
      batch.deleteEntry(Entries.key(PREFIX, number));
      batch.onPublish(() -> unindex(old));
    }
  }

  /** Adds a commit, or replaces the commit that has the same number. */
  void put(StoredCommit commit, LocalBatch batch) {
    remove(commit.number(), batch);
    batch.putEntry(Entries.key(PREFIX, commit.number()), commit.encode());
    batch.onPublish(() -> index(commit));
  }

  /** Returns whether a commit waits in exactly this stored form. */
  boolean has(long number, byte[] stored) {
    return numbers.contains(number)
        && Arrays.equals(entries.require(Entries.key(PREFIX, number)).rest(), stored);
  }

  void addStubsTo(StubSet all) {
    stubs.values().forEach(all::addAll);
  }

  EditHistory history() {
    return history;
  }

  private StoredCommit load(long number) {
    if (decoded.size() >= MOST_DECODED && !decoded.containsKey(number)) {
      decoded.clear();
    }
    return decoded.computeIfAbsent(
        number, key -> StoredCommit.readFrom(entries.require(Entries.key(PREFIX, key))));
  }

  private void index(StoredCommit commit) {
    numbers.add(commit.number());
    if (commit.deltas().values().stream().anyMatch(delta -> !delta.droppedTargets().isEmpty())) {
      unlinking.add(commit.number());
    }
    Arrays.stream(commit.rest().createdElements()).limit(1).forEach(firstCreated::add);
    for (MemberEdit edit : commit.rest().sets().members()) {
      memberships.addWaiting(commit.number(), edit);
      if (!edit.removed().isEmpty()) {
        unlinking.add(commit.number());
      }
    }
    StubSet its = new StubSet();
    mentioned.addAll(commit.mentioned(its));
    if (!its.isEmpty()) {
      stubs.put(commit.number(), its);
    }
    commit.deltas().values().forEach(delta -> history.add(delta, commit.number()));
    checked.addAll(commit.rest().reliedOn());
    if (!commit.rest().header().merges()) {
      commit.deltas().keySet().forEach(checked::add);
    }
  }

  private void unindex(StoredCommit commit) {
    numbers.remove(commit.number());
    stubs.remove(commit.number());
    unlinking.remove(commit.number());
    Arrays.stream(commit.rest().createdElements()).limit(1).forEach(firstCreated::remove);
    decoded.remove(commit.number());
    commit
        .rest()
        .sets()
        .members()
        .forEach(edit -> memberships.removeWaiting(commit.number(), edit.set()));
    commit.deltas().keySet().forEach(id -> history.remove(id, commit.number()));
    if (numbers.isEmpty()) {
      mentioned.clear();
      checked.clear();
    }
  }
}
