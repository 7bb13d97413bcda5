package dev.holdfast.internal.benchmarks.work;

import java.util.ArrayList;
import java.util.BitSet;
import java.util.Collections;
import java.util.List;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/**
 * Builds a blueprint's objects batch by batch, and keeps only those that a later batch needs. Not
 * thread-safe.
 */
public final class Assembly<N> {
  /** Makes one contender's objects. */
  public interface Maker<N> {
    N make(long number, String text);

    void link(N node, @Nullable N left, @Nullable N right);
  }

  private final Blueprint blueprint;
  private final Maker<N> maker;
  private final List<@Nullable N> nodes;
  private final BitSet heads = new BitSet();

  public Assembly(Blueprint blueprint, Maker<N> maker) {
    this.blueprint = blueprint;
    this.maker = maker;
    this.nodes = new ArrayList<>(Collections.<@Nullable N>nCopies(blueprint.objects(), null));
  }

  /** Makes a batch, and returns the few objects from which all that were made can be reached. */
  public List<N> add(Blueprint.Batch batch) {
    for (int i = batch.from(); i < batch.to(); i++) {
      nodes.set(i, maker.make(Blueprint.number(i), Blueprint.text(i)));
    }
    heads.set(batch.from(), batch.to());
    for (int i = batch.to() - 1; i >= batch.from(); i--) {
      int right = blueprint.right(i);
      maker.link(
          node(i),
          adopt(blueprint.left(i)),
          blueprint.shape() == Shape.RANDOM ? node(right) : adopt(right));
    }
    return heads.stream().mapToObj(this::node).toList();
  }

  private @Nullable N adopt(int child) {
    if (child == Blueprint.NONE) {
      return null;
    }
    N node = node(child);
    heads.clear(child);
    if (blueprint.shape() != Shape.RANDOM) {
      nodes.set(child, null);
    }
    return node;
  }

  private N node(int index) {
    return Objects.requireNonNull(nodes.get(index));
  }
}
