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
 * The commits that wait, in order. Each starts from what the one before left, so together they tell
 * every earlier state of a copy. Guarded by the store's lock.
 */
public final class Outbox {
  private static final String PREFIX = "out/";
  private static final int MOST_DECODED = 8;

  private final Entries entries;
  private final NavigableSet<Long> numbers = new TreeSet<>();
  private final Map<Long, NavigableSet<Long>> editors = new HashMap<>();
  private final NavigableSet<Long> firstCreated = new TreeSet<>();
  private final Map<Long, LocalCommit> decoded = new HashMap<>();

  /** At least what its commits name. */
  private final IdSet mentioned = new IdSet();

  Outbox(Entries entries) {
    this.entries = entries;
    entries.forEach(PREFIX, (key, in) -> index(LocalCommit.readFrom(in)));
  }

  public int size() {
    return numbers.size();
  }

  /** Above all numbers if it is empty. */
  public long firstNumber() {
    return numbers.isEmpty() ? Long.MAX_VALUE : numbers.first();
  }

  /** The first commit with this number or a higher one. */
  public @Nullable LocalCommit from(long number) {
    Long found = numbers.ceiling(number);
    return found == null ? null : load(found);
  }

  /** The first edit of an object by a commit with this number or a higher one. */
  public @Nullable ObjectEdit firstEdit(long id, long number) {
    Long editor = editors.getOrDefault(id, Collections.emptyNavigableSet()).ceiling(number);
    return editor == null ? null : load(editor).edits().get(id);
  }

  /** Whether another commit has made an object before the last of this one's, by staging it. */
  public boolean overtakes(LocalCommit commit) {
    long[] ids = commit.createdElements();
    return ids.length > 0
        && firstCreated.headSet(ids[ids.length - 1]).stream().anyMatch(id -> id != ids[0]);
  }

  /** Not a copy. */
  public IdSet mentioned() {
    return mentioned;
  }

  /** Adds a commit, or replaces the one with its number. */
  public void put(LocalCommit commit, LocalBatch change) {
    remove(commit.number(), change);
    change.putEntry(Entries.key(PREFIX, commit.number()), commit.writeTo(new ByteSink()));
    change.onPublish(() -> index(commit));
  }

  public void remove(long number, LocalBatch change) {
    if (numbers.contains(number)) {
      LocalCommit old = load(number);
      change.deleteEntry(Entries.key(PREFIX, number));
      change.onPublish(() -> unindex(old));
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
    commit
        .edits()
        .keySet()
        .forEach(id -> editors.computeIfAbsent(id, key -> new TreeSet<>()).add(commit.number()));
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
