package dev.holdfast.internal.offline.sync;

import dev.holdfast.internal.offline.local.LocalCopy;
import dev.holdfast.internal.offline.local.LocalStore;
import dev.holdfast.internal.offline.local.SyncPosition;
import dev.holdfast.internal.store.fetch.Graph;
import dev.holdfast.internal.store.object.StoredObject;
import java.util.Collection;
import java.util.List;
import java.util.Map;
import java.util.NavigableMap;
import java.util.TreeMap;

/** Stores objects that the replica fetches for the first time. */
final class FetchedCopyWriter implements LocalStore.Listener {
  private static final int MOST_PULLS_KNOWN = 1_024;

  private final LocalStore store;

  /** The local seq of each recent pull, by server seq. It hides objects from older snapshots. */
  private final NavigableMap<Long, Long> pulls = new TreeMap<>();

  FetchedCopyWriter(LocalStore store) {
    this.store = store;
    published(store.position(), List.of());
  }

  @Override
  public void published(SyncPosition position, Collection<LocalCopy> replaced) {
    pulls.tailMap(position.serverSeq, false).clear();
    pulls.putIfAbsent(position.serverSeq, position.localSeq);
    if (pulls.size() > MOST_PULLS_KNOWN) {
      pulls.pollFirstEntry();
    }
  }

  /** Stores the objects that are no newer than the last pull, and returns how many were new. */
  int takeIn(Graph graph) {
    int[] count = {0};
    store.write(
        batch -> {
          batch.position().seenSeq = Math.max(batch.position().seenSeq, graph.seq());
          for (StoredObject object : graph.objects()) {
            Map.Entry<Long, Long> pull = pulls.ceilingEntry(object.version());
            if (pull == null) {
              batch.putStubIfAbsent(object.id(), object.type());
            } else if (store.copy(object.id()) == null) {
              batch.insert(object, pull.getValue());
              count[0]++;
            }
          }
          graph.frontier().forEach(edge -> batch.putStubIfAbsent(edge.id(), edge.type()));
        });
    return count[0];
  }
}
