package dev.holdfast.internal.benchmarks.work;

import java.util.ArrayDeque;
import java.util.BitSet;
import java.util.Deque;
import java.util.List;
import java.util.function.BiConsumer;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/**
 * Visits each object once by following the stored references, and sums up what it finds in order.
 * The blueprint tells which objects it has met, so that no contender pays for an identity set. Not
 * thread-safe.
 *
 * @param <H> what a contender needs to read an object
 */
public final class Walk<H> {
  private record Pending<H>(int index, H handle) {}

  private final Blueprint blueprint;
  private final Deque<Pending<H>> pending = new ArrayDeque<>();
  private final BitSet met;
  private int index;
  private long checksum;

  private Walk(Blueprint blueprint) {
    this.blueprint = blueprint;
    this.met = new BitSet(blueprint.objects());
  }

  /**
   * Returns the checksum of the graphs with these heads.
   *
   * @param reader reads one object, and tells {@link #visit} its fields
   */
  public static <H> long over(Blueprint blueprint, List<H> heads, BiConsumer<H, Walk<H>> reader) {
    Walk<H> walk = new Walk<>(blueprint);
    for (int i = 0; i < heads.size(); i++) {
      walk.met.set(i);
      walk.pending.add(new Pending<>(i, heads.get(i)));
    }
    for (Pending<H> next = walk.pending.poll(); next != null; next = walk.pending.poll()) {
      walk.index = next.index();
      reader.accept(next.handle(), walk);
    }
    return walk.checksum;
  }

  /** The right checksum of all the graphs, as they were inserted. */
  public static long expected(Blueprint blueprint) {
    return expected(blueprint, new long[blueprint.graphs()]);
  }

  /**
   * The right checksum of as many graphs as are given here, each head's number raised by so much.
   */
  public static long expected(Blueprint blueprint, long[] raised) {
    return over(
        blueprint,
        IntStream.range(0, raised.length).boxed().toList(),
        (Integer i, Walk<Integer> walk) ->
            walk.visit(
                Blueprint.number(i) + (i < raised.length ? raised[i] : 0),
                Blueprint.text(i),
                handle(blueprint.left(i)),
                handle(blueprint.right(i))));
  }

  public void visit(long number, String text, @Nullable H left, @Nullable H right) {
    int references = (left == null ? 0 : 1) + (right == null ? 0 : 2);
    checksum = ((checksum * 31 + number) * 31 + text.hashCode()) * 31 + references;
    meet(blueprint.right(index), right);
    meet(blueprint.left(index), left);
  }

  private void meet(int target, @Nullable H handle) {
    if (handle == null || target == Blueprint.NONE || met.get(target)) {
      return;
    }
    met.set(target);
    if (blueprint.shape() == Shape.RANDOM) {
      pending.addLast(new Pending<>(target, handle));
    } else {
      pending.addFirst(new Pending<>(target, handle));
    }
  }

  private static @Nullable Integer handle(int index) {
    return index == Blueprint.NONE ? null : index;
  }
}
