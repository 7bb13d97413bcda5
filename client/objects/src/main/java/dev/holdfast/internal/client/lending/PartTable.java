package dev.holdfast.internal.client.lending;

import java.util.ArrayList;
import java.util.List;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/** A hash table of parts by the identity of their values, chained by the parts. Not thread-safe. */
final class PartTable {
  private static final int FIRST_CAPACITY = 16;

  private final Consumer<LentPart> onCollected;
  private @Nullable LentPart[] buckets = new LentPart[FIRST_CAPACITY];
  private int size;

  PartTable(Consumer<LentPart> onCollected) {
    this.onCollected = onCollected;
  }

  boolean isEmpty() {
    return size == 0;
  }

  @Nullable LentPart find(Object value) {
    LentPart part = buckets[indexOf(System.identityHashCode(value))];
    while (part != null && !part.refersTo(value)) {
      part = part.nextInBucket;
    }
    return part;
  }

  void add(LentPart part) {
    if (size >= buckets.length) {
      living();
    }
    size++;
    link(part);
  }

  /** Returns false if the part was not in the table. */
  boolean remove(LentPart part) {
    int index = indexOf(part.hash);
    LentPart before = null;
    for (LentPart each = buckets[index]; each != null; before = each, each = each.nextInBucket) {
      if (each == part) {
        unlink(index, before, part);
        return true;
      }
    }
    return false;
  }

  /** Returns the living parts in a new list, and drops the parts that the JVM has collected. */
  List<LentPart> living() {
    List<LentPart> living = new ArrayList<>(size);
    for (int index = 0; index < buckets.length; index++) {
      LentPart before = null;
      for (LentPart part = buckets[index]; part != null; part = part.nextInBucket) {
        if (part.refersTo(null)) {
          unlink(index, before, part);
          onCollected.accept(part);
        } else {
          living.add(part);
          before = part;
        }
      }
    }
    int capacity = Math.max(Integer.highestOneBit(size) * 4, FIRST_CAPACITY);
    if (size > buckets.length / 2 || capacity < buckets.length / 4) {
      buckets = new LentPart[capacity];
      living.forEach(this::link);
    }
    return living;
  }

  private void link(LentPart part) {
    int index = indexOf(part.hash);
    part.nextInBucket = buckets[index];
    buckets[index] = part;
  }

  private void unlink(int index, @Nullable LentPart before, LentPart part) {
    if (before == null) {
      buckets[index] = part.nextInBucket;
    } else {
      before.nextInBucket = part.nextInBucket;
    }
    size--;
  }

  private int indexOf(int hash) {
    return hash & (buckets.length - 1);
  }
}
