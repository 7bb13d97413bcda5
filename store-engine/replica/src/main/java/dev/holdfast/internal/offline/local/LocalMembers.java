package dev.holdfast.internal.offline.local;

import dev.holdfast.internal.engine.format.ByteSink;
import dev.holdfast.internal.engine.format.Entries;
import dev.holdfast.internal.engine.format.IdSet;
import dev.holdfast.internal.store.query.IndexDefinition;
import java.util.Map;
import java.util.NavigableMap;
import java.util.Objects;
import java.util.TreeMap;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;

/**
 * The members of indexed sets. A set is <em>complete</em> if the replica knows which members the
 * server has. Only those are stored, and the waiting commits are laid over them in memory. So a
 * commit that is set aside takes its changes with it, and a pull never has to merge them. Guarded
 * by the replica's lock.
 */
public final class LocalMembers {
  private static final String SET_PREFIX = "set/";
  private static final String MEMBER_PREFIX = "member/";
  private static final long BLOCK_IDS = 8_192;

  private static final class State {
    /** The members before the outbox, or null unless the set is complete. */
    @Nullable IdSet base;

    /** The members after the outbox. If the set is not complete, only those that it adds. */
    IdSet members = new IdSet();

    final NavigableMap<Long, MemberEdit> waiting = new TreeMap<>();

    /** No later server commit is known to have changed the base. */
    long serverSeq;

    /** The local seq from which on the set has been complete. */
    long completeSeq;

    /** The local seq of the last change to the members. */
    long changedSeq;
  }

  private final Map<Long, State> states = new TreeMap<>();

  /** The sets whose members must be worked out again at the end of the batch. */
  private final IdSet outdated = new IdSet();

  /** By set, the objects that have come or gone in the present batch. */
  private Map<Long, IdSet> flipped = new TreeMap<>();

  LocalMembers(Entries entries, long localSeq) {
    entries.forEach(
        SET_PREFIX,
        (key, in) -> {
          State state = stateOf(Entries.number(key));
          state.serverSeq = in.nextUnsigned();
          state.changedSeq = localSeq;
        });
    states.forEach(
        (set, state) -> {
          IdSet base = new IdSet();
          entries.forEach(prefixOf(set), (key, in) -> base.addAll(IdSet.readFrom(in)));
          state.base = base;
          outdated.add(set);
        });
  }

  public static boolean isSet(String type) {
    return type.equals(IndexDefinition.SET_TYPE);
  }

  public boolean isComplete(long set) {
    return baseOf(set) != null;
  }

  /** Returns whether a set has been complete since this local seq. */
  public boolean isCompleteAt(long set, long localSeq) {
    return isComplete(set) && stateOf(set).completeSeq <= localSeq;
  }

  public boolean hasChangedAfter(long set, long localSeq) {
    return isComplete(set) && stateOf(set).changedSeq > localSeq;
  }

  /** Returns the complete sets. */
  public IdSet complete() {
    return where(state -> state.base != null);
  }

  /** Returns the sets whose members the waiting commits change. */
  public IdSet edited() {
    return where(state -> !state.waiting.isEmpty());
  }

  /** Returns the complete sets that had one of these objects before the outbox. */
  public IdSet holdersOf(IdSet ids) {
    return where(state -> state.base != null && !state.base.intersection(ids).isEmpty());
  }

  /** Returns the complete sets that have one of these objects, with the outbox applied. */
  public IdSet containing(IdSet ids) {
    return ids.isEmpty()
        ? new IdSet()
        : where(state -> state.base != null && !ids.intersection(state.members).isEmpty());
  }

  /** Returns the complete sets that a later server commit than this one may have changed. */
  public IdSet aheadOf(long serverSeq) {
    return where(state -> state.base != null && state.serverSeq > serverSeq);
  }

  /** The known members, with the outbox applied, or null if there are none. Not a copy. */
  public @Nullable IdSet membersOf(long set) {
    State state = states.get(set);
    return state == null ? null : state.members;
  }

  /** The members before the outbox, or null unless the set is complete. It never changes. */
  public @Nullable IdSet baseOf(long set) {
    State state = states.get(set);
    return state == null ? null : state.base;
  }

  /** Returns the last that the waiting commits do to each member. */
  public MemberEdit waitingOf(long set) {
    MemberEdit all = MemberEdit.none(set);
    State state = states.get(set);
    if (state != null) {
      state.waiting.values().forEach(all::append);
    }
    return all;
  }

  /** Adds the members that the complete sets had before the outbox. */
  public void addBasesTo(IdSet ids) {
    states.values().stream().map(it -> it.base).filter(Objects::nonNull).forEach(ids::addAll);
  }

  /** Stores the members that a set has on the server as of a commit. Once for a set and batch. */
  public void putBase(long set, IdSet members, long serverSeq, LocalBatch batch) {
    IdSet old = baseOf(set);
    writeBlocks(set, old == null ? new IdSet() : old, members, batch);
    batch.putEntry(Entries.key(SET_PREFIX, set), new ByteSink().putUnsigned(serverSeq));
    batch.position().usesSets = true;
    batch.onPublish(
        () -> {
          State state = stateOf(set);
          if (old == null) {
            state.completeSeq = batch.position().localSeq;
            state.changedSeq = state.completeSeq;
          }
          state.base = members;
          state.serverSeq = serverSeq;
          outdated.add(set);
        });
  }

  /** Forgets the members of a set whose copy is dropped. Any other object is left alone. */
  void drop(long set, LocalBatch batch) {
    IdSet old = baseOf(set);
    if (old != null) {
      writeBlocks(set, old, new IdSet(), batch);
      batch.deleteEntry(Entries.key(SET_PREFIX, set));
      batch.onPublish(
          () -> {
            stateOf(set).base = null;
            outdated.add(set);
          });
    }
  }

  void addWaiting(long number, MemberEdit edit) {
    State state = stateOf(edit.set());
    state.waiting.put(number, edit);
    if (state.waiting.lastKey() != number) {
      outdated.add(edit.set());
    } else if (!outdated.contains(edit.set())) {
      // The cost of a new commit must not depend on the size of the set.
      IdSet changed = edit.added().minus(state.members);
      changed.addAll(edit.removed().intersection(state.members));
      edit.applyTo(state.members);
      flip(edit.set(), changed);
    }
  }

  void removeWaiting(long number, long set) {
    stateOf(set).waiting.remove(number);
    outdated.add(set);
  }

  /** Ends a batch, and returns by set the objects that have come or gone in it. */
  Map<Long, IdSet> settle(long localSeq) {
    outdated.forEach(this::recompute);
    outdated.clear();
    flipped.values().removeIf(IdSet::isEmpty);
    if (flipped.isEmpty()) {
      return Map.of();
    }
    Map<Long, IdSet> changes = flipped;
    flipped = new TreeMap<>();
    changes.keySet().stream()
        .map(states::get)
        .filter(Objects::nonNull)
        .forEach(state -> state.changedSeq = localSeq);
    return changes;
  }

  /** Returns the ids that are in just one of two sets. */
  public static IdSet differing(IdSet one, IdSet other) {
    IdSet ids = one.minus(other);
    ids.addAll(other.minus(one));
    return ids;
  }

  private void recompute(long set) {
    State state = stateOf(set);
    IdSet members = state.base == null ? new IdSet() : state.base.copy();
    state.waiting.values().forEach(edit -> edit.applyTo(members));
    flip(set, differing(state.members, members));
    state.members = members;
    if (state.base == null && state.waiting.isEmpty()) {
      states.remove(set);
    }
  }

  private void flip(long set, IdSet ids) {
    flipped.merge(set, ids, LocalMembers::differing);
  }

  private State stateOf(long set) {
    return states.computeIfAbsent(set, key -> new State());
  }

  private IdSet where(Predicate<State> condition) {
    return IdSet.copyOf(
        states.keySet().stream().filter(set -> condition.test(stateOf(set))).toList());
  }

  private static void writeBlocks(long set, IdSet old, IdSet next, LocalBatch batch) {
    differing(old, next)
        .forEachBlock(
            BLOCK_IDS,
            block -> {
              String key = Entries.key(prefixOf(set), block);
              IdSet ids =
                  IdSet.range(block * BLOCK_IDS, (block + 1) * BLOCK_IDS).intersection(next);
              if (ids.isEmpty()) {
                batch.deleteEntry(key);
              } else {
                batch.putEntry(key, ids.writeTo(new ByteSink()));
              }
            });
  }

  private static String prefixOf(long set) {
    return Entries.key(MEMBER_PREFIX, set) + "/";
  }
}
