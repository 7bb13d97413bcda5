package dev.holdfast.internal.offline;

import dev.holdfast.internal.engine.format.IdSet;
import dev.holdfast.internal.engine.peer.StubSet;
import dev.holdfast.internal.store.registration.StubCounts;
import dev.holdfast.store.Value;
import java.util.Collection;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/**
 * The references into peers that the program may have although the copies no longer do. Guarded by
 * the replica's lock.
 */
final class ProgramStubs {
  /**
   * The references of an object's replaced versions, and the latest stamp when one was replaced.
   */
  private record Replaced(long stamp, StubSet stubs) {}

  private final Map<Long, Replaced> replaced = new HashMap<>();
  private StubSet named = new StubSet();

  /** Notes that an object which the program holds has got a new version. */
  void replaced(long id, long stamp, List<Value.PeerRef> had) {
    Replaced earlier = replaced.get(id);
    StubSet stubs = earlier == null ? new StubSet() : earlier.stubs();
    had.forEach(stubs::add);
    replaced.put(id, new Replaced(stamp, stubs));
  }

  /** Takes the program's latest report. Without a list of stubs, they last as their objects do. */
  void reported(long stamp, IdSet held, @Nullable Map<String, Collection<Long>> list) {
    replaced
        .entrySet()
        .removeIf(
            it -> it.getValue().stamp() <= stamp && (list != null || !held.contains(it.getKey())));
    if (list != null) {
      named = new StubSet();
      list.forEach((peer, ids) -> named.addAll(peer, IdSet.copyOf(ids)));
    }
  }

  void clear() {
    replaced.clear();
    named = new StubSet();
  }

  void addTo(StubSet stubs) {
    stubs.addAll(named);
    replaced.values().forEach(each -> stubs.addAll(each.stubs()));
  }

  /** The counts leave out what the copies refer to, since the replica holds that for itself. */
  StubCounts counts() {
    StubSet all = new StubSet();
    addTo(all);
    return new StubCounts(all.size(), all.minus(named).size());
  }
}
