package dev.holdfast.internal.conformance;

import dev.holdfast.internal.store.spi.WriteBatch;
import java.util.SplittableRandom;
import java.util.stream.LongStream;

/** Makes seeded batches whose ids and keys collide, crowd together and share prefixes. */
public final class RandomBatches {
  private static final long[] ID_BASES = {0, 0, 900, 65_400, 1L << 32, Long.MAX_VALUE - 301};
  private static final String KEY_ALPHABET = " Aab~";

  private final SplittableRandom random;

  public RandomBatches(long seed) {
    random = new SplittableRandom(seed);
  }

  public WriteBatch next() {
    WriteBatch batch = new WriteBatch();
    for (int runs = 1 + random.nextInt(6); runs > 0; runs--) {
      long first = id();
      long end = first + 1 + random.nextInt(random.nextBoolean() ? 2 : 100);
      switch (random.nextInt(4)) {
        case 0 -> LongStream.range(first, end).forEach(id -> batch.putRecord(id, value()));
        case 1 -> LongStream.range(first, end).forEach(batch::deleteRecord);
        case 2 -> batch.putEntry(key(), value());
        default -> batch.deleteEntry(key()).deleteEntry(key());
      }
    }
    return batch;
  }

  long id() {
    return ID_BASES[random.nextInt(ID_BASES.length)] + random.nextInt(200);
  }

  String key() {
    StringBuilder key = new StringBuilder();
    for (int length = 1 + random.nextInt(4); length > 0; length--) {
      key.append(KEY_ALPHABET.charAt(random.nextInt(KEY_ALPHABET.length())));
    }
    return key.toString();
  }

  private byte[] value() {
    int bound = random.nextInt(100) == 0 ? 200_000 : random.nextBoolean() ? 100 : 1_000;
    return StorageModel.bytes(random.nextLong(), 1 + random.nextInt(bound));
  }
}
