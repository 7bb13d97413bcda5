package dev.holdfast.internal.offline.local;

import dev.holdfast.internal.engine.format.ByteSink;
import dev.holdfast.internal.engine.format.ByteSource;
import dev.holdfast.internal.engine.format.Entries;
import dev.holdfast.internal.engine.format.IdSet;
import java.util.Arrays;

/** Numbered values that may be too large for one entry, and so are stored in parts. */
record SplitEntries(Entries entries, String prefix) {
  private static final int PART_BYTES = 32 << 20;

  /** Returns the numbers of all stored values. */
  IdSet numbers() {
    IdSet numbers = new IdSet();
    entries.forEach(prefix + "0/", (key, in) -> numbers.add(Entries.number(key)));
    return numbers;
  }

  byte[] read(long number) {
    byte[] part = entries.require(key(number, 0)).nextBytes();
    ByteSink whole = new ByteSink(part.length).putRaw(part);
    for (int index = 1; part.length == PART_BYTES; index++) {
      ByteSource next = entries.find(key(number, index));
      part = next == null ? new byte[0] : next.nextBytes();
      whole.putRaw(part);
    }
    return whole.toArray();
  }

  /** A short last part ends the value, so the parts of an older value do no harm. */
  void put(long number, byte[] bytes, LocalBatch batch) {
    for (int part = 0; part <= bytes.length / PART_BYTES; part++) {
      int from = part * PART_BYTES;
      batch.putEntry(
          key(number, part),
          new ByteSink()
              .putBytes(
                  Arrays.copyOfRange(
                      bytes, from, from + Math.min(PART_BYTES, bytes.length - from))));
    }
  }

  void delete(long number, LocalBatch batch) {
    batch.deleteEntry(key(number, 0));
    for (int part = 1; entries.find(key(number, part)) != null; part++) {
      batch.deleteEntry(key(number, part));
    }
  }

  private String key(long number, int part) {
    return Entries.key(prefix + part + "/", number);
  }
}
