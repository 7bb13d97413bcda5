package dev.holdfast.internal.benchmarks.work;

import java.util.ArrayList;
import java.util.BitSet;
import java.util.Collections;
import java.util.List;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/**
 * Builds a blueprint's objects batch by batch, and keeps only the objects that a later batch needs.
 * Not thread-safe.
 */
public final class Assembly<N> {
  private final Blueprint blueprint;
  private final Form<N> form;
  private final List<@Nullable N> nodes;
  private final List<@Nullable N> targets;
  private final BitSet heads = new BitSet();

  /** The objects that are still kept although an earlier object refers to them. */
  private final BitSet linked = new BitSet();

  public Assembly(Blueprint blueprint, Form<N> form) {
    this.blueprint = blueprint;
    this.form = form;
    this.nodes = new ArrayList<>(Collections.<@Nullable N>nCopies(blueprint.objects(), null));
    this.targets = new ArrayList<>(Collections.<@Nullable N>nCopies(blueprint.references(), null));
  }

  /** Makes a batch, and returns the few objects from which all objects so far can be reached. */
  public List<N> add(Blueprint.Batch batch) {
    for (int i = batch.from(); i < batch.to(); i++) {
      nodes.set(i, form.make(i));
    }
    heads.set(batch.from(), batch.to());
    for (int i = batch.to() - 1; i >= batch.from(); i--) {
      link(i);
    }
    int from = blueprint.keptBelow(batch);
    for (int i = linked.nextSetBit(from); i >= 0; i = linked.nextSetBit(i + 1)) {
      nodes.set(i, null);
    }
    linked.clear(from, Math.max(from, blueprint.objects()));
    return heads.stream().mapToObj(this::node).toList();
  }

  private void link(int index) {
    for (int reference = 0; reference < targets.size(); reference++) {
      int target = blueprint.target(index, reference);
      targets.set(reference, target == Blueprint.NONE ? null : node(target));
      // Only a reference to a later object is sure to be reachable itself.
      if (target > index) {
        heads.clear(target);
        linked.set(target);
      }
    }
    form.link(node(index), targets);
  }

  private N node(int index) {
    return Objects.requireNonNull(nodes.get(index));
  }
}
