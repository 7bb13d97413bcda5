package dev.holdfast.internal.offline.local;

import dev.holdfast.internal.engine.format.IdSet;
import java.util.Map;
import java.util.NavigableMap;
import java.util.TreeMap;

/** The number of a commit for each of many objects. Neighbouring ids share one entry. */
public final class CommitsByObject {
  private record Run(long end, long number) {}

  private final NavigableMap<Long, Run> byFirstId = new TreeMap<>();

  /** Returns 0 if the object has no commit. */
  public long get(long id) {
    Map.Entry<Long, Run> run = byFirstId.floorEntry(id);
    return run != null && id < run.getValue().end() ? run.getValue().number() : 0;
  }

  /** Gives a commit to those of the objects that have none. */
  public void putIfAbsent(IdSet ids, long number) {
    ids.forEach(
        id -> {
          Map.Entry<Long, Run> before = byFirstId.floorEntry(id);
          if (before != null && before.getValue().equals(new Run(id, number))) {
            byFirstId.put(before.getKey(), new Run(id + 1, number));
          } else if (get(id) == 0) {
            byFirstId.put(id, new Run(id + 1, number));
          }
        });
  }

  void remove(IdSet ids, long number) {
    ids.forEach(
        id -> byFirstId.computeIfPresent(id, (first, run) -> run.number() == number ? null : run));
  }
}
