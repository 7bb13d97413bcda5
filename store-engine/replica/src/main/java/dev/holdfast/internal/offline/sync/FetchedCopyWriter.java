package dev.holdfast.internal.offline.sync;

import dev.holdfast.internal.offline.local.LocalBatch;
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

  /** The local seq of recent pulls, by the server's. A snapshot from before must not see more. */
  private final NavigableMap<Long, Long> pulls = new TreeMap<>();

  FetchedCopyWriter(LocalStore store) {
    this.store = store;
    published(store.position(), List.of());
  }

  @Override
  public void published(SyncPosition mark, Collection<LocalCopy> replaced) {
    pulls.tailMap(mark.serverSeq, false).clear();
    pulls.putIfAbsent(mark.serverSeq, mark.localSeq);
    if (pulls.size() > MOST_PULLS_KNOWN) {
      pulls.pollFirstEntry();
    }
  }

  /** Takes what belongs to the state that the replica is in, and returns how much was new. */
  int takeIn(Graph graph) {
    int[] count = {0};
    store.write(
        change -> {
          change.position().seenSeq = Math.max(change.position().seenSeq, graph.seq());
          for (StoredObject object : graph.objects()) {
            Map.Entry<Long, Long> pull = pulls.ceilingEntry(object.version());
            if (pull == null) {
              putStub(store, new Graph.Edge(object.id(), object.type()), change);
            } else if (store.copy(object.id()) == null) {
              change.insert(object, pull.getValue());
              count[0]++;
            }
          }
          graph.frontier().forEach(edge -> putStub(store, edge, change));
        });
    return count[0];
  }

  static void putStub(LocalStore store, Graph.Edge edge, LocalBatch change) {
    if (store.copyOrStub(edge.id()) == null && change.find(edge.id()) == null) {
      change.putStub(edge.id(), edge.type());
    }
  }
}
