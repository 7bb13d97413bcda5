package dev.holdfast.internal.offline.local;

import dev.holdfast.internal.engine.format.ByteSink;
import dev.holdfast.internal.engine.format.Entries;
import dev.holdfast.internal.engine.format.IdSet;
import java.util.Arrays;
import java.util.Collections;
import java.util.HashMap;
import java.util.Map;
import java.util.NavigableSet;
import java.util.TreeSet;
import org.jspecify.annotations.Nullable;

/**
 * The commits that wait to be pushed, in order. Each starts from the result of the previous commit,
 * so together they tell every earlier state of a copy. Guarded by the replica's lock.
 */
public final class Outbox {
  private static final String PREFIX = "out/";
  private static final int MOST_DECODED = 8;

  private final Entries entries;
  private final NavigableSet<Long> numbers = new TreeSet<>();
  private final Map<Long, NavigableSet<Long>> editors = new HashMap<>();
  private final NavigableSet<Long> firstCreated = new TreeSet<>();
  private final Map<Long, LocalCommit> decoded = new HashMap<>();

  /** A superset of the ids that the waiting commits name. */
  private final IdSet mentioned = new IdSet();

  Outbox(Entries entries) {
    this.entries = entries;
    entries.forEach(PREFIX, (key, in) -> index(LocalCommit.readFrom(in)));
  }

  public int size() {
    return numbers.size();
  }

  /** Returns the oldest commit's number, or {@link Long#MAX_VALUE} if the outbox is empty. */
  public long firstNumber() {
    return numbers.isEmpty() ? Long.MAX_VALUE : numbers.first();
  }

  /** Returns the first commit whose number is at least the given number, or null. */
  public @Nullable LocalCommit from(long number) {
    Long found = numbers.ceiling(number);
    return found == null ? null : load(found);
  }

  /** Returns an object's first edit in the commits from the given number on, or null. */
  public @Nullable ObjectEdit firstEdit(long id, long number) {
    Long editor = editors.getOrDefault(id, Collections.emptyNavigableSet()).ceiling(number);
    return editor == null ? null : load(editor).edits().get(id);
  }

  /** Returns whether another commit staged an object before this commit's last new object. */
  public boolean overtakes(LocalCommit commit) {
    long[] ids = commit.createdElements();
    return ids.length > 0
        && firstCreated.headSet(ids[ids.length - 1]).stream().anyMatch(id -> id != ids[0]);
  }

  /** The set is not a copy. */
  public IdSet mentioned() {
    return mentioned;
  }

  /** Adds a commit, or replaces the commit that has the same number. */
  public void put(LocalCommit commit, LocalBatch batch) {
    remove(commit.number(), batch);
    batch.putEntry(Entries.key(PREFIX, commit.number()), commit.writeTo(new ByteSink()));
    batch.onPublish(() -> index(commit));
  }

  public void remove(long number, LocalBatch batch) {
    if (numbers.contains(number)) {
      LocalCommit old = load(number);
      batch.deleteEntry(Entries.key(PREFIX, number));
      batch.onPublish(() -> unindex(old));
    }
  }

  private LocalCommit load(long number) {
    if (decoded.size() >= MOST_DECODED && !decoded.containsKey(number)) {
      decoded.clear();
    }
    return decoded.computeIfAbsent(
        number, key -> LocalCommit.readFrom(entries.require(Entries.key(PREFIX, key))));
  }

  private void index(LocalCommit commit) {
    numbers.add(commit.number());
    Arrays.stream(commit.createdElements()).limit(1).forEach(firstCreated::add);
    mentioned.addAll(commit.mentioned());
    for (long id : commit.edits().keySet()) {
      editors.computeIfAbsent(id, key -> new TreeSet<>()).add(commit.number());
    }
  }

  private void unindex(LocalCommit commit) {
    numbers.remove(commit.number());
    Arrays.stream(commit.createdElements()).limit(1).forEach(firstCreated::remove);
    decoded.remove(commit.number());
    for (long id : commit.edits().keySet()) {
      editors.computeIfPresent(
          id, (key, rest) -> rest.remove(commit.number()) && rest.isEmpty() ? null : rest);
    }
    if (numbers.isEmpty()) {
      mentioned.clear();
    }
  }
}
