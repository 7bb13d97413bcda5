package dev.holdfast.internal.benchmarks.work;

import java.util.List;
import org.jspecify.annotations.Nullable;

/** Makes, links and reads a contender's objects of one {@link Shape.Content}. */
public interface Form<N> extends GraphWalk.Reader<N> {
  /** Makes an object without its references. */
  N make(int index);

  /** Sets an object's references. The caller reuses the list for the next object. */
  void link(N node, List<@Nullable N> targets);
}
