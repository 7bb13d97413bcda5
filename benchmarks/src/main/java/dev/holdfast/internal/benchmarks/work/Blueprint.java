package dev.holdfast.internal.benchmarks.work;

import java.nio.charset.StandardCharsets;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.SplittableRandom;
import java.util.stream.IntStream;

/**
 * Graphs of one shape, as numbers. Immutable, and the same in every run.
 *
 * <p>Object {@code i} belongs to graph {@code i % graphs}, so the first objects are the heads. They
 * are stored in batches from the last to the first. A reference thus never leads into a later
 * commit, and no contender has to write an object twice.
 */
public final class Blueprint {
  public static final int NONE = -1;
  public static final int TEXT_LENGTH = 72;
  private static final int MOST_PER_COMMIT = 10_000;
  private static final long SEED = 80;

  /** The objects of one commit, without {@code to}. */
  public record Batch(int from, int to) {}

  private final Shape shape;
  private final int graphs;
  private final int batchSize;
  private final int[] left;
  private final int[] right;

  /** The count of objects is rounded down to give each graph the same. */
  public Blueprint(Shape shape, int objects, int graphs) {
    this.shape = shape;
    this.graphs = graphs;
    int each = Math.max(objects / graphs, 1);
    // Even a toy graph takes several commits.
    batchSize = Math.max(Math.min(MOST_PER_COMMIT, objects / 4) / graphs, 1) * graphs;
    left = new int[each * graphs];
    right = new int[each * graphs];
    Arrays.fill(left, NONE);
    Arrays.fill(right, NONE);
    if (shape == Shape.TREE) {
      linkTrees(each);
    } else {
      linkChains();
    }
  }

  public static Blueprint of(Shape shape, int objects) {
    return new Blueprint(shape, objects, 1);
  }

  public Shape shape() {
    return shape;
  }

  public int objects() {
    return left.length;
  }

  public int graphs() {
    return graphs;
  }

  public int left(int index) {
    return left[index];
  }

  public int right(int index) {
    return right[index];
  }

  public static long number(int index) {
    return new SplittableRandom(SEED + index).nextLong();
  }

  /** Printable ASCII. */
  public static String text(int index) {
    byte[] bytes = new byte[TEXT_LENGTH];
    new SplittableRandom(-SEED - index).nextBytes(bytes);
    for (int i = 0; i < bytes.length; i++) {
      bytes[i] = (byte) (' ' + (((bytes[i] & 0xff) * 95) >> 8));
    }
    return new String(bytes, StandardCharsets.ISO_8859_1);
  }

  /** In the order of their commits. */
  public List<Batch> batches() {
    List<Batch> batches = new ArrayList<>();
    for (int from = batchStart(objects() - 1); from >= 0; from -= batchSize) {
      batches.add(new Batch(from, Math.min(from + batchSize, objects())));
    }
    return batches;
  }

  /** For stores whose user picks the keys: they ascend in the order of insertion. */
  public long key(int index) {
    return index == NONE ? NONE : batchStart(objects() - 1) - batchStart(index) + index % batchSize;
  }

  public List<Long> headKeys() {
    return IntStream.range(0, graphs).mapToObj(this::key).toList();
  }

  private int batchStart(int index) {
    return index - index % batchSize;
  }

  private void linkChains() {
    SplittableRandom random = new SplittableRandom(SEED);
    for (int i = 0; i < objects(); i++) {
      if (i + graphs < objects()) {
        left[i] = i + graphs;
      }
      if (shape == Shape.RANDOM) {
        right[i] = random.nextInt(batchStart(i) / graphs, objects() / graphs) * graphs + i % graphs;
      }
    }
  }

  /** Numbers each tree in pre-order. */
  private void linkTrees(int each) {
    int[] sizes = new int[objects()];
    Arrays.fill(sizes, 0, graphs, each);
    for (int i = 0; i < objects(); i++) {
      int leftSize = sizes[i] / 2;
      int rightSize = sizes[i] - 1 - leftSize;
      if (leftSize > 0) {
        left[i] = i + graphs;
        sizes[left[i]] = leftSize;
      }
      if (rightSize > 0) {
        right[i] = i + (1 + leftSize) * graphs;
        sizes[right[i]] = rightSize;
      }
    }
  }
}
