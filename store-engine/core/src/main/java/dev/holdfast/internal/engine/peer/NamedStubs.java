package dev.holdfast.internal.engine.peer;

import dev.holdfast.internal.engine.format.IdSet;
import dev.holdfast.store.Value;
import java.util.Arrays;
import java.util.Collection;
import java.util.HashMap;
import java.util.Map;

/**
 * The stubs that a report names. They may be any numbers, so they stay in sorted arrays, whose size
 * follows that of the request. Immutable.
 */
public final class NamedStubs {
  private final Map<String, long[]> byPeer = new HashMap<>();

  public NamedStubs(Map<String, Collection<Long>> named) {
    named.forEach(
        (peer, ids) -> {
          long[] sorted = ids.stream().mapToLong(Long::longValue).toArray();
          Arrays.sort(sorted);
          byPeer.put(peer, sorted);
        });
  }

  public boolean contains(Value.PeerRef stub) {
    long[] ids = byPeer.get(stub.peer());
    return ids != null && Arrays.binarySearch(ids, stub.id()) >= 0;
  }

  public boolean isEmpty() {
    return byPeer.values().stream().allMatch(ids -> ids.length == 0);
  }

  public boolean areAllIn(StubSet stubs) {
    return byPeer.entrySet().stream()
        .allMatch(
            each -> {
              IdSet known = stubs.into(each.getKey());
              return Arrays.stream(each.getValue())
                  .allMatch(id -> id >= 0 && id < IdSet.ID_LIMIT && known.contains(id));
            });
  }
}
