package dev.holdfast.internal.benchmarks.work;

import java.nio.charset.StandardCharsets;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.SplittableRandom;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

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
  public static final int BYTES_LENGTH = 80;
  static final int MOST_PER_COMMIT = 10_000;
  private static final int LIST_REACH = 1_000;
  private static final long SEED = 80;
  private static final long SIX_BITS_OF_EACH = 0x3F3F_3F3F_3F3F_3F3FL;
  private static final long ZERO_IN_EACH = 0x3030_3030_3030_3030L;

  /** A reused buffer, so that the count of allocated bytes includes only the text itself. */
  private static final ThreadLocal<byte[]> LETTERS =
      ThreadLocal.withInitial(() -> new byte[TEXT_LENGTH]);

  /** The indexes of one commit's objects; {@code to} is exclusive. */
  public record Batch(int from, int to) {}

  private final Shape shape;
  private final int graphs;
  private final int batchSize;
  private final int[] left;
  private final int[] right;

  /** The count of objects is rounded down, so that all graphs have the same size. */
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
    if (shape.isTree()) {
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

  /** How many references each object has, null ones included. */
  public int references() {
    return shape.content().references();
  }

  /** The object that one of an object's references leads to, or {@link #NONE}. */
  public int target(int index, int reference) {
    if (shape != Shape.LISTS) {
      return reference == 0 ? left[index] : right[index];
    }
    int steps = reference == 0 ? 1 : 1 + (int) ((word(index, reference) >>> 1) % LIST_REACH);
    return index + Math.min(steps, (objects() - 1 - index) / graphs) * graphs;
  }

  /** Returns the index below which later commits may refer to objects that are not heads. */
  int keptBelow(Batch batch) {
    return switch (shape) {
      case RANDOM -> objects();
      case LISTS -> batch.from() + LIST_REACH * graphs;
      default -> 0;
    };
  }

  public static long number(int index) {
    return word(index, 0);
  }

  /** Returns an object's text, which is printable ASCII. */
  public static String text(int index) {
    byte[] letters = LETTERS.get();
    for (int at = 0; at < TEXT_LENGTH; at += Long.BYTES) {
      put(letters, at, (word(index, at + 1) & SIX_BITS_OF_EACH) + ZERO_IN_EACH);
    }
    return new String(letters, StandardCharsets.ISO_8859_1);
  }

  public static byte[] bytes(int index) {
    byte[] bytes = new byte[BYTES_LENGTH];
    for (int at = 0; at < BYTES_LENGTH; at += Long.BYTES) {
      put(bytes, at, word(index, at + 1));
    }
    return bytes;
  }

  /** Returns the batches in the order of their commits. */
  public List<Batch> batches() {
    List<Batch> batches = new ArrayList<>();
    for (int from = batchStart(objects() - 1); from >= 0; from -= batchSize) {
      batches.add(new Batch(from, Math.min(from + batchSize, objects())));
    }
    return batches;
  }

  /** Returns an object's key, for stores whose user picks keys. Keys ascend in insertion order. */
  public long key(int index) {
    return index == NONE ? NONE : batchStart(objects() - 1) - batchStart(index) + index % batchSize;
  }

  /** Converts a key to a handle for a {@link GraphWalk}, which is null for {@link #NONE}. */
  public static @Nullable Long handle(long key) {
    return key == NONE ? null : key;
  }

  public List<Long> headKeys() {
    return IntStream.range(0, graphs).mapToObj(this::key).toList();
  }

  /** Returns a pseudo-random word, by SplitMix64. */
  private static long word(int index, int which) {
    long word = (SEED + ((long) index << Byte.SIZE) + which) * 0x9E37_79B9_7F4A_7C15L;
    word = (word ^ (word >>> 30)) * 0xBF58_476D_1CE4_E5B9L;
    word = (word ^ (word >>> 27)) * 0x94D0_49BB_1331_11EBL;
    return word ^ (word >>> 31);
  }

  private static void put(byte[] bytes, int at, long word) {
    for (int i = 0; i < Long.BYTES; i++) {
      bytes[at + i] = (byte) (word >>> (i * Byte.SIZE));
    }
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
