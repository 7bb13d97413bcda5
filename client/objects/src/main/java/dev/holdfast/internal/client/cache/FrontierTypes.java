package dev.holdfast.internal.client.cache;

import dev.holdfast.internal.store.fetch.Graph;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/**
 * The types of objects that fetches mentioned but did not bring. A reference in a field of an
 * abstract type needs its target's type to become an instance. Most programs never ask, so
 * frontiers are indexed on demand. An object's type never changes, so no entry goes stale.
 * Thread-safe.
 */
public final class FrontierTypes {
  private static final int EDGE_BYTES = 64;

  private final long mostEdges;
  private final Deque<List<Graph.Edge>> unindexed = new ArrayDeque<>();
  private long unindexedEdges;
  private Map<Long, String> young = new HashMap<>();
  private Map<Long, String> old = Map.of();

  public FrontierTypes(long bytes) {
    mostEdges = bytes / EDGE_BYTES / 3;
  }

  /** Adds a frontier, and drops old ones for room. The latest is kept whole, however large. */
  public synchronized void add(List<Graph.Edge> frontier) {
    if (frontier.isEmpty()) {
      return;
    }
    unindexedEdges += frontier.size();
    while (unindexedEdges > mostEdges && !unindexed.isEmpty()) {
      unindexedEdges -= unindexed.remove().size();
    }
    unindexed.add(frontier);
  }

  public synchronized @Nullable String of(long id) {
    while (!unindexed.isEmpty()) {
      if (young.size() >= mostEdges) {
        old = young;
        young = new HashMap<>();
      }
      unindexed.remove().forEach(edge -> young.put(edge.id(), edge.type()));
    }
    unindexedEdges = 0;
    String type = young.get(id);
    type = type != null ? type : old.get(id);
    return type == null || type.isEmpty() ? null : type;
  }
}
