package dev.holdfast.internal.benchmarks.work;

import java.util.List;
import org.jspecify.annotations.Nullable;

/** A contender's objects of one {@link Shape.Content}. */
public interface Form<N> extends GraphWalk.Reader<N> {
  /** An object without its references. */
  N make(int index);

  /** The list is used again for the next object. */
  void link(N node, List<@Nullable N> targets);
}
