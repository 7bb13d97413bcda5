package dev.holdfast.internal.benchmarks.work;

import java.util.ArrayDeque;
import java.util.Arrays;
import java.util.BitSet;
import java.util.Deque;
import java.util.List;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/**
 * Visits each object once by following the stored references, and computes a checksum of the
 * contents in order. The walk tracks visited objects by their blueprint indexes, so that no
 * contender pays for an identity set. It allocates nothing for an object. Not thread-safe.
 *
 * @param <H> the handle with which a contender reads an object
 */
public final class GraphWalk<H> {
  @FunctionalInterface
  public interface Reader<H> {
    /** Passes an object's content to {@code visit}, and then each reference to {@link #follow}. */
    void read(H handle, GraphWalk<H> walk);
  }

  private final Blueprint blueprint;
  private final Reader<H> reader;
  private final BitSet met;

  /** The handles of the objects that wait, in the order of {@link #indexes}. */
  private final Deque<H> handles = new ArrayDeque<>();

  /** The indexes of the objects that wait: a queue, or a stack for a tree. */
  private final int[] indexes;

  private int first;
  private int end;
  private int index;
  private int reference;
  private long checksum;

  private GraphWalk(Blueprint blueprint, Reader<H> reader) {
    this.blueprint = blueprint;
    this.reader = reader;
    this.met = new BitSet(blueprint.objects());
    this.indexes = new int[blueprint.objects()];
  }

  /** Returns the checksum of the graphs with these heads. */
  public static <H> long over(Blueprint blueprint, List<H> heads, Reader<H> reader) {
    GraphWalk<H> walk = new GraphWalk<>(blueprint, reader);
    for (int i = 0; i < heads.size(); i++) {
      walk.met.set(i);
      walk.enqueue(i, heads.get(i));
      while (!walk.handles.isEmpty()) {
        walk.readNext();
      }
    }
    return walk.checksum;
  }

  /** Returns the expected checksum of all the graphs, as they were inserted. */
  public static long expected(Blueprint blueprint) {
    return expected(blueprint, new long[blueprint.graphs()]);
  }

  /** Returns the expected checksum of the first graphs, each head's number raised as given. */
  public static long expected(Blueprint blueprint, long[] raised) {
    return over(
        blueprint,
        IntStream.range(0, raised.length).boxed().toList(),
        (Integer i, GraphWalk<Integer> walk) -> {
          long number = Blueprint.number(i) + (i < raised.length ? raised[i] : 0);
          switch (blueprint.shape().content()) {
            case TEXT -> walk.visit(number, Blueprint.text(i));
            case BYTES -> walk.visit(Blueprint.bytes(i));
            case LIST -> walk.visit(number);
          }
          for (int reference = 0; reference < blueprint.references(); reference++) {
            int target = blueprint.target(i, reference);
            walk.follow(target == Blueprint.NONE ? null : target);
          }
        });
  }

  public void visit(long number) {
    checksum = checksum * 31 + number;
  }

  public void visit(long number, String text) {
    visit(number * 31 + text.hashCode());
  }

  public void visit(byte[] bytes) {
    visit(Arrays.hashCode(bytes));
  }

  /** Takes the next reference of the object that is being read. */
  public void follow(@Nullable H handle) {
    int target = blueprint.target(index, reference++);
    visit(handle == null ? 0 : 1);
    if (handle == null || target == Blueprint.NONE || met.get(target)) {
      return;
    }
    met.set(target);
    if (blueprint.shape() == Shape.RECURSIVE) {
      int outerIndex = index;
      int outerReference = reference;
      read(target, handle);
      index = outerIndex;
      reference = outerReference;
    } else {
      enqueue(target, handle);
    }
  }

  private void enqueue(int target, H handle) {
    indexes[end++] = target;
    handles.addLast(handle);
  }

  private void readNext() {
    if (blueprint.shape() != Shape.TREE) {
      read(indexes[first++], handles.removeFirst());
      return;
    }
    int before = --end;
    read(indexes[before], handles.removeLast());
    if (end - before == 2) {
      // Swap the children, so that the left child is read first.
      int rightIndex = indexes[--end];
      int leftIndex = indexes[--end];
      H right = handles.removeLast();
      H left = handles.removeLast();
      enqueue(rightIndex, right);
      enqueue(leftIndex, left);
    }
  }

  private void read(int target, H handle) {
    index = target;
    reference = 0;
    reader.read(handle, this);
  }
}
