package dev.holdfast.internal.engine.format;

import dev.holdfast.internal.store.fetch.Graph;
import java.util.AbstractList;
import java.util.List;

/** A frontier without types. It can be several times its graph, so edges are made on demand. */
public final class UntypedEdges extends AbstractList<Graph.Edge> {
  private final long[] ids;

  /** The array is not copied. */
  public UntypedEdges(long[] ids) {
    this.ids = ids;
  }

  /** Returns the ids in any frontier. The caller must not change the array. */
  public static long[] idsIn(List<Graph.Edge> frontier) {
    return frontier instanceof UntypedEdges edges
        ? edges.ids
        : frontier.stream().mapToLong(Graph.Edge::id).toArray();
  }

  @Override
  public Graph.Edge get(int index) {
    return new Graph.Edge(ids[index], "");
  }

  @Override
  public int size() {
    return ids.length;
  }
}
