package dev.holdfast.internal.simulator.engine.model;

import dev.holdfast.internal.simulator.SmallIdSet;
import dev.holdfast.internal.simulator.Violation;
import dev.holdfast.internal.store.query.DuplicateKeyException;
import dev.holdfast.internal.store.query.SetStatus;
import dev.holdfast.store.Value;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.stream.LongStream;

/**
 * Checks unique keys and the states of indexes. Nobody can tell how far a build has come, so an
 * index that is not known to be ready may refuse a duplicate, or accept it and fail.
 */
public final class IndexChecks {
  private static final Violation.Kind WRONG = Violation.Kind.WRONG_ANSWER;

  private record SetIndex(long set, PlainIndex index) {}

  private final Model model;

  /** The last commit at which each index is known to have been ready. */
  private final Map<SetIndex, Long> readyAt = new HashMap<>();

  IndexChecks(Model model) {
    this.model = model;
  }

  /** Notes that the last commit created a set with these fields, so that its indexes are ready. */
  public void created(long set, Map<String, Value> fields) {
    PlainIndex.allIn(fields)
        .values()
        .forEach(index -> readyAt.put(new SetIndex(set, index), model.seq()));
  }

  /** Checks that the last commit has left no duplicate in an index that is ready. */
  public void checkUnique() {
    long seq = model.seq();
    model
        .sets()
        .forEach(
            set -> {
              for (PlainIndex index : indexesOf(set, seq).values()) {
                if (index.isUnique() && isReady(set, index, seq)) {
                  checkNoDuplicates(set, index, seq);
                }
              }
            });
  }

  /** Returns whether a commit with this effect has the duplicate that the refusal names. */
  public static boolean justify(
      CommitEffect effect, SmallIdSet collected, DuplicateKeyException refusal) {
    for (long set : effect.sets().minus(collected).toList()) {
      PlainIndex index = PlainIndex.allIn(effect.object(set).fields()).get(refusal.index());
      SmallIdSet duplicates =
          index == null
              ? new SmallIdSet()
              : index.duplicatesAmong(effect.membersOf(set), effect::object);
      if (!duplicates.isEmpty() && refusal.holder().stream().allMatch(duplicates::contains)) {
        return true;
      }
    }
    return false;
  }

  /** Returns whether a commit with this effect leaves a duplicate in any unique index. */
  public static boolean hasDuplicate(CommitEffect effect) {
    return effect.sets().toList().stream()
        .anyMatch(
            set ->
                PlainIndex.allIn(effect.object(set).fields()).values().stream()
                    .anyMatch(
                        index ->
                            !index
                                .duplicatesAmong(effect.membersOf(set), effect::object)
                                .isEmpty()));
  }

  /** Checks what the service says of a set as of a commit, and learns which indexes are ready. */
  public void checkStatus(long set, long seq, SetStatus status) {
    Map<String, PlainIndex> defined = indexesOf(set, seq);
    Violation.requireEqual(
        WRONG, "the size of set " + set, status.members(), (long) model.members(set, seq).size());
    Violation.requireEqual(
        WRONG, "the list of indexes", status.indexes().keySet(), defined.keySet());
    defined.forEach(
        (name, index) -> {
          SetStatus.Index told = Objects.requireNonNull(status.indexes().get(name));
          Violation.requireEqual(WRONG, "index " + name, told.definition(), index.definition());
          if (told.state() == SetStatus.State.READY) {
            checkNoDuplicates(set, index, seq);
            readyAt.merge(new SetIndex(set, index), seq, Math::max);
          } else if (told.state() == SetStatus.State.FAILED) {
            checkFailure(set, index, seq, told);
          }
        });
  }

  /** Returns the indexes that are known to be ready now. */
  public List<String> readyIn(long set) {
    Map<String, PlainIndex> all = indexesOf(set, model.seq());
    all.values().removeIf(index -> !isReady(set, index, model.seq()));
    return List.copyOf(all.keySet());
  }

  /** An update of the set retries a failed index, so the cause must be younger than that. */
  private void checkFailure(long set, PlainIndex index, long seq, SetStatus.Index told) {
    SmallIdSet named = SmallIdSet.of(told.duplicates());
    Violation.require(
        LongStream.rangeClosed(model.object(set, seq).version(), seq)
            .anyMatch(
                then ->
                    index
                            .duplicatesAmong(
                                named.intersection(model.members(set, then)),
                                id -> model.object(id, then))
                            .size()
                        == 2),
        WRONG,
        () -> "an index of set " + set + " failed without reason: " + told);
  }

  private void checkNoDuplicates(long set, PlainIndex index, long seq) {
    SmallIdSet duplicates =
        index.duplicatesAmong(model.members(set, seq), id -> model.object(id, seq));
    Violation.require(
        duplicates.isEmpty(),
        WRONG,
        () -> duplicates + " share keys in " + index + " of set " + set + " at seq " + seq);
  }

  /** An index stays ready for as long as the set defines it, under whichever name. */
  private boolean isReady(long set, PlainIndex index, long seq) {
    Long known = readyAt.get(new SetIndex(set, index));
    if (known == null) {
      return false;
    }
    for (long at = seq; at >= known; at = model.object(set, at).version() - 1) {
      if (!indexesOf(set, at).containsValue(index)) {
        return false;
      }
    }
    return true;
  }

  private Map<String, PlainIndex> indexesOf(long set, long seq) {
    return PlainIndex.allIn(model.object(set, seq).fields());
  }
}
