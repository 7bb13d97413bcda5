package dev.holdfast.internal.offline.keys;

import java.util.function.LongConsumer;

/** Object ids by the hashes of their keys, in about 24 bytes an entry. Not thread-safe. */
final class IdsByHash {
  private int[] hashes = new int[16];

  /** 0 marks a free slot, since the roots object is never a member. */
  private long[] ids = new long[16];

  private int size;

  int size() {
    return size;
  }

  void add(int hash, long id) {
    if (size >= ids.length / 4 * 3) {
      grow();
    }
    int slot = slotOf(hash);
    for (; ids[slot] != 0; slot = next(slot)) {
      if (hashes[slot] == hash && ids[slot] == id) {
        return;
      }
    }
    hashes[slot] = hash;
    ids[slot] = id;
    size++;
  }

  void forEach(int hash, LongConsumer visitor) {
    for (int slot = slotOf(hash); ids[slot] != 0; slot = next(slot)) {
      if (hashes[slot] == hash) {
        visitor.accept(ids[slot]);
      }
    }
  }

  private int slotOf(int hash) {
    return (hash * 0x9E3779B9) >>> (Integer.numberOfLeadingZeros(ids.length) + 1);
  }

  private int next(int slot) {
    return (slot + 1) & (ids.length - 1);
  }

  private void grow() {
    int[] oldHashes = hashes;
    long[] oldIds = ids;
    hashes = new int[2 * oldIds.length];
    ids = new long[2 * oldIds.length];
    size = 0;
    for (int slot = 0; slot < oldIds.length; slot++) {
      if (oldIds[slot] != 0) {
        add(oldHashes[slot], oldIds[slot]);
      }
    }
  }
}
