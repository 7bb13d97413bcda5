package dev.holdfast.internal.client.cache;

import dev.holdfast.internal.store.Graph;
import dev.holdfast.internal.store.StoredObject;
import java.util.ArrayList;
import java.util.List;

/** The answer to one fetch, ready for a cache. */
public record Fetched(List<Cached> records, List<Graph.Edge> frontier) {
  public static Fetched of(Graph graph) {
    List<Cached> records = new ArrayList<>(graph.objects().size());
    for (StoredObject object : graph.objects()) {
      records.add(Cached.of(object));
    }
    return new Fetched(records, graph.frontier());
  }

  public long weight() {
    return records.stream().mapToLong(Cached::weight).sum();
  }
}
