package dev.holdfast.internal.engine.transaction;

import dev.holdfast.internal.engine.format.ByteSink;
import dev.holdfast.internal.engine.format.ByteSource;
import dev.holdfast.internal.engine.format.ScratchMemory;
import dev.holdfast.internal.store.error.StoreException;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.function.Predicate;

/**
 * The labels of one transaction and their ids. It is a hash table in {@link ScratchMemory}, since
 * ten million strings would not fit the heap. A label's <em>handle</em> is the offset of its entry.
 * Not thread-safe.
 */
final class LabelTable implements AutoCloseable {
  /** The id of a label that is only mentioned so far. */
  static final long UNDEFINED = 0;

  // An entry has the id, the line of the first mention above the length, and the encoded label.
  private static final int LINE_AND_LENGTH = Long.BYTES;
  private static final int LABEL = 2 * Long.BYTES;
  private static final int LENGTH_BITS = 16;
  private static final long FIRST_CAPACITY = 1 << 10;
  private static final long LOW_HALF = 0xFFFF_FFFFL;

  private final Path directory;
  private final long seed;
  private final ScratchMemory entries;
  private final ByteSink encoded = new ByteSink();

  /** A slot is 0 if free. Else it has the hash above the entry's offset in longs, plus one. */
  private ScratchMemory slots;

  private long capacity;
  private long size;
  private long undefined;

  LabelTable(Path directory, long seed) {
    this.directory = directory;
    this.seed = seed;
    this.entries = new ScratchMemory(directory);
    this.slots = new ScratchMemory(directory);
  }

  /** Returns the label's handle, or -1 if the label is unknown. */
  long find(String label) {
    return size == 0 ? -1 : handleIn(slots.getLong(slotFor(encode(label), hash(label))));
  }

  /** Returns the label's handle. A new label is added as undefined. */
  long mention(String label, long line) {
    if (size * 2 >= capacity) {
      grow();
    }
    byte[] bytes = encode(label);
    long hash = hash(label);
    long slot = slotFor(bytes, hash);
    long handle = handleIn(slots.getLong(slot));
    if (handle < 0) {
      handle = entries.allocate((long) LABEL + bytes.length);
      if (handle / Long.BYTES >= LOW_HALF) {
        throw StoreException.tooLarge("the labels of one transaction pass the limit of 32 GiB");
      }
      entries.putLong(handle + LINE_AND_LENGTH, line << LENGTH_BITS | bytes.length);
      entries.put(handle + LABEL, bytes);
      slots.putLong(slot, hash << Integer.SIZE | (handle / Long.BYTES + 1));
      size++;
      undefined++;
    }
    return handle;
  }

  void define(String label, long id) {
    entries.putLong(mention(label, 0), id);
    undefined--;
  }

  long idAt(long handle) {
    return entries.getLong(handle);
  }

  long idOf(String label) {
    long handle = find(label);
    return handle < 0 ? UNDEFINED : idAt(handle);
  }

  /** The number of labels that are mentioned but not defined. */
  long undefined() {
    return undefined;
  }

  /** Returns the first mention of an undefined label that passes the test. One must exist. */
  PreparedChanges.Mention firstUndefined(Predicate<String> test) {
    for (long handle = 0; ; handle += ScratchMemory.padded((long) LABEL + length(handle))) {
      if (idAt(handle) == UNDEFINED) {
        String label = new ByteSource(entries.get(handle + LABEL, length(handle))).nextText();
        if (test.test(label)) {
          long line = entries.getLong(handle + LINE_AND_LENGTH) >>> LENGTH_BITS;
          return new PreparedChanges.Mention(label, line);
        }
      }
    }
  }

  @Override
  public void close() {
    entries.close();
    slots.close();
  }

  /** Returns the offset of the label's slot, or of the free slot where it belongs. */
  private long slotFor(byte[] label, long hash) {
    for (long index = hash; ; index++) {
      long offset = (index & (capacity - 1)) * Long.BYTES;
      long slot = slots.getLong(offset);
      if (slot == 0 || (slot >>> Integer.SIZE == hash && holds(handleIn(slot), label))) {
        return offset;
      }
    }
  }

  private boolean holds(long handle, byte[] label) {
    return Arrays.equals(entries.get(handle + LABEL, length(handle)), label);
  }

  private int length(long handle) {
    return (int) entries.getLong(handle + LINE_AND_LENGTH) & ((1 << LENGTH_BITS) - 1);
  }

  private static long handleIn(long slot) {
    return slot == 0 ? -1 : ((slot & LOW_HALF) - 1) * Long.BYTES;
  }

  private void grow() {
    try (ScratchMemory old = slots) {
      capacity = Math.max(FIRST_CAPACITY, capacity * 4);
      slots = new ScratchMemory(directory);
      slots.allocate(capacity * Long.BYTES);
      for (long offset = 0; offset < old.size(); offset += Long.BYTES) {
        long slot = old.getLong(offset);
        if (slot != 0) {
          long index = slot >>> Integer.SIZE;
          while (slots.getLong((index & (capacity - 1)) * Long.BYTES) != 0) {
            index++;
          }
          slots.putLong((index & (capacity - 1)) * Long.BYTES, slot);
        }
      }
    }
  }

  private byte[] encode(String label) {
    encoded.clear();
    return encoded.putText(label).toArray();
  }

  /** The hash is seeded, unlike {@link String#hashCode}, so no file can make labels collide. */
  private long hash(String label) {
    long hash = seed;
    for (int i = 0; i < label.length(); i++) {
      hash = (hash ^ label.charAt(i)) * 0x9E37_79B9_7F4A_7C15L;
      hash ^= hash >>> 29;
    }
    return (hash * 0xBF58_476D_1CE4_E5B9L) >>> Integer.SIZE;
  }
}
