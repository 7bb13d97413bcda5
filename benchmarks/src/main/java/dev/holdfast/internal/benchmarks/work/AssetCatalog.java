package dev.holdfast.internal.benchmarks.work;

import java.time.Instant;
import java.util.HexFormat;
import java.util.List;
import java.util.stream.IntStream;

/**
 * The members of an indexed set, as numbers. An asset's number is its rank by due time, and gives
 * all its fields. They are computed, so that ten million take no room in a small heap.
 */
public record AssetCatalog(int size) {
  public static final int RANGE_LENGTH = 20;
  public static final int MOST_TEXT_LENGTH = 16;
  private static final List<String> SITES =
      IntStream.range(0, 1_000).mapToObj(site -> "site-" + site).toList();
  private static final long FIRST_DUE_MILLIS = Instant.parse("2030-01-01T00:00:00Z").toEpochMilli();
  private static final int MILLIS_APART = 30_000;

  /** Even a toy set takes several commits. */
  public int perCommit() {
    return Math.min(Blueprint.MOST_PER_COMMIT, size / 4);
  }

  /** Returns the number of the asset that is inserted at a position. The order is a shuffle. */
  public int numberAt(int position) {
    int bits = Integer.SIZE - Integer.numberOfLeadingZeros(size);
    int number = position;
    do {
      number = (int) shuffle(number, bits);
    } while (number >= size);
    return number;
  }

  /** The serials are unique, and follow neither the numbers nor the order of insertion. */
  public static String serial(int number) {
    return "SN-" + HexFormat.of().toHexDigits((int) shuffle(number, Integer.SIZE));
  }

  /** Rises with the number, in uneven steps of whole milliseconds. */
  public static Instant due(int number) {
    long offset = shuffle(number, Integer.SIZE) % MILLIS_APART;
    return Instant.ofEpochMilli(FIRST_DUE_MILLIS + (long) number * MILLIS_APART + offset);
  }

  public static String site(int number) {
    return SITES.get(number % SITES.size());
  }

  public long countAt(String site) {
    return IntStream.range(0, size).filter(number -> site(number).equals(site)).count();
  }

  /** Permutes the values of so many bits, since each step can be undone. */
  private static long shuffle(long value, int bits) {
    long mask = (1L << bits) - 1;
    long mixed = value;
    for (int round = 0; round < 3; round++) {
      mixed = (mixed * 0x9E37_79B1L + 1) & mask;
      mixed ^= mixed >>> (bits / 2 + 1);
    }
    return mixed;
  }
}
