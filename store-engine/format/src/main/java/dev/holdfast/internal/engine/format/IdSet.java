package dev.holdfast.internal.engine.format;

import java.io.IOException;
import java.nio.ByteBuffer;
import java.util.AbstractCollection;
import java.util.Arrays;
import java.util.Collection;
import java.util.Iterator;
import java.util.Objects;
import java.util.function.LongConsumer;
import java.util.stream.LongStream;
import org.roaringbitmap.IntIterator;
import org.roaringbitmap.RoaringBitmap;

/**
 * A compressed set of object ids. Ids are dense, so one 32-bit Roaring bitmap for each 2^31 of them
 * does without the tree that the library's 64-bit bitmaps search on every access.
 *
 * <p>Not thread-safe, but any number of threads may read a set that none changes.
 */
public final class IdSet {
  /** Above every id that a store allocates. */
  public static final long ID_LIMIT = 1L << 48;

  /** From this many ids on, {@link #of} sorts first, since adding in the middle moves later ids. */
  private static final int FEWEST_SORTED = 256;

  private static final int SEGMENT_BITS = 31;
  private static final long SEGMENT_SIZE = 1L << SEGMENT_BITS;
  private static final RoaringBitmap[] NO_SEGMENTS = {};

  private static final int[] NO_INDEXES = {};

  // Only the segments in use, by ascending index: a replica's own ids lie far above the others.
  private int[] indexes = NO_INDEXES;
  private RoaringBitmap[] segments = NO_SEGMENTS;

  public static IdSet of(long... ids) {
    IdSet set = new IdSet();
    long[] ascending = ids.length < FEWEST_SORTED ? ids : ids.clone();
    if (ascending != ids) {
      Arrays.sort(ascending);
    }
    for (long id : ascending) {
      set.add(id);
    }
    return set;
  }

  public static IdSet copyOf(Collection<Long> ids) {
    return of(ids.stream().mapToLong(Long::longValue).toArray());
  }

  public static IdSet union(Collection<IdSet> sets) {
    IdSet all = new IdSet();
    sets.forEach(all::addAll);
    return all;
  }

  /** The ids from {@code from} up to but excluding {@code to}. */
  public static IdSet range(long from, long to) {
    IdSet set = new IdSet();
    set.addRange(from, to);
    return set;
  }

  /** Accepts any long, also an invalid id. */
  public boolean contains(long id) {
    int slot = slotOf(id);
    return slot >= 0 && segments[slot].contains(offset(id));
  }

  /** Returns whether the id is new. */
  public boolean add(long id) {
    return segmentFor(id).checkedAdd(offset(id));
  }

  /** Returns whether the id was there. */
  public boolean remove(long id) {
    int slot = slotOf(id);
    return slot >= 0 && segments[slot].checkedRemove(offset(id));
  }

  public void addRange(long from, long to) {
    for (long start = from; start < to; start = base(index(start) + 1)) {
      segmentFor(start).add((long) offset(start), Math.min(to - base(index(start)), SEGMENT_SIZE));
    }
  }

  public void addAll(IdSet other) {
    for (int i = 0; i < other.segments.length; i++) {
      segmentFor(base(other.indexes[i])).or(other.segments[i]);
    }
  }

  public void removeAll(IdSet other) {
    for (int i = 0; i < segments.length; i++) {
      int slot = other.slotOf(base(indexes[i]));
      if (slot >= 0) {
        segments[i].andNot(other.segments[slot]);
      }
    }
  }

  public IdSet intersection(IdSet other) {
    IdSet both = new IdSet();
    both.indexes = indexes;
    both.segments = new RoaringBitmap[segments.length];
    for (int i = 0; i < segments.length; i++) {
      int slot = other.slotOf(base(indexes[i]));
      both.segments[i] =
          slot < 0 ? new RoaringBitmap() : RoaringBitmap.and(segments[i], other.segments[slot]);
    }
    return both;
  }

  public IdSet minus(IdSet other) {
    IdSet rest = copy();
    rest.removeAll(other);
    return rest;
  }

  /** The members from {@code from} up to but excluding {@code to}. */
  public IdSet between(long from, long to) {
    return intersection(range(from, to));
  }

  public IdSet copy() {
    IdSet copy = new IdSet();
    copy.indexes = indexes;
    copy.segments = new RoaringBitmap[segments.length];
    Arrays.setAll(copy.segments, i -> segments[i].clone());
    return copy;
  }

  /** Prepares for many single removals, which are slow and take room in a run-length encoding. */
  public void expandRuns() {
    for (RoaringBitmap segment : segments) {
      segment.removeRunCompression();
    }
  }

  public void clear() {
    indexes = NO_INDEXES;
    segments = NO_SEGMENTS;
  }

  public boolean isEmpty() {
    for (RoaringBitmap segment : segments) {
      if (!segment.isEmpty()) {
        return false;
      }
    }
    return true;
  }

  public long size() {
    long size = 0;
    for (RoaringBitmap segment : segments) {
      size += segment.getLongCardinality();
    }
    return size;
  }

  /** The lowest member that is {@code from} or more, or -1. */
  public long next(long from) {
    for (int i = 0; i < segments.length; i++) {
      long found =
          indexes[i] < index(from)
              ? -1
              : segments[i].nextValue(indexes[i] == index(from) ? offset(from) : 0);
      if (found >= 0) {
        return base(indexes[i]) + found;
      }
    }
    return -1;
  }

  /** The highest member that is {@code from} or less, or -1. */
  public long previous(long from) {
    for (int i = segments.length - 1; i >= 0; i--) {
      long offset = Math.min(from - base(indexes[i]), SEGMENT_SIZE - 1);
      long found = offset < 0 ? -1 : segments[i].previousValue((int) offset);
      if (found >= 0) {
        return base(indexes[i]) + found;
      }
    }
    return -1;
  }

  /** The lowest members, at most {@code limit} of them, ascending. */
  public long[] first(int limit) {
    LongList ids = new LongList();
    for (int i = 0; i < segments.length; i++) {
      IntIterator members = segments[i].getIntIterator();
      while (ids.size() < limit && members.hasNext()) {
        ids.add(base(indexes[i]) + members.next());
      }
    }
    return ids.toArray();
  }

  /** Removes and returns the {@link #first} members. */
  public long[] take(int limit) {
    long[] ids = first(limit);
    long end = ids.length == 0 ? 0 : ids[ids.length - 1] + 1;
    for (int i = 0; i < segments.length && base(indexes[i]) < end; i++) {
      segments[i].remove(0L, Math.min(end - base(indexes[i]), SEGMENT_SIZE));
    }
    return ids;
  }

  /** The members, ascending, as a collection that boxes them only when asked. */
  public Collection<Long> boxed() {
    return new AbstractCollection<>() {
      @Override
      public Iterator<Long> iterator() {
        return LongStream.iterate(next(0), id -> id >= 0, id -> next(id + 1)).iterator();
      }

      @Override
      public int size() {
        return (int) Math.min(IdSet.this.size(), Integer.MAX_VALUE);
      }
    };
  }

  public boolean hasSameMembers(IdSet other) {
    return size() == other.size() && minus(other).isEmpty();
  }

  /** Estimates the heap that the set takes. */
  public long sizeBytes() {
    long bytes = 0;
    for (RoaringBitmap segment : segments) {
      bytes += segment.getLongSizeInBytes();
    }
    return bytes;
  }

  public long[] toArray() {
    long[] ids = new long[Math.toIntExact(size())];
    int next = 0;
    for (int i = 0; i < segments.length; i++) {
      for (IntIterator members = segments[i].getIntIterator(); members.hasNext(); ) {
        ids[next++] = base(indexes[i]) + members.next();
      }
    }
    return ids;
  }

  /** Visits the members in ascending order. */
  public void forEach(LongConsumer visitor) {
    for (int i = 0; i < segments.length; i++) {
      long base = base(indexes[i]);
      segments[i].forEach((int offset) -> visitor.accept(base + offset));
    }
  }

  /** Visits each distinct value of {@code id / size} among the members, ascending. */
  public void forEachBlock(long size, LongConsumer visitor) {
    for (long id = next(0); id >= 0; id = next((id / size + 1) * size)) {
      visitor.accept(id / size);
    }
  }

  /** Writes each segment's index, and the segment in Roaring's portable format. */
  public ByteSink writeTo(ByteSink out) {
    out.putUnsigned(segments.length);
    for (int i = 0; i < segments.length; i++) {
      RoaringBitmap compact = segments[i].clone();
      compact.runOptimize();
      ByteBuffer buffer = ByteBuffer.allocate(compact.serializedSizeInBytes());
      compact.serialize(buffer);
      out.putUnsigned(indexes[i]).putBytes(buffer.array());
    }
    return out;
  }

  public static IdSet readFrom(ByteSource in) {
    IdSet set = new IdSet();
    set.indexes = new int[in.nextCount()];
    set.segments = new RoaringBitmap[set.indexes.length];
    for (int i = 0; i < set.indexes.length; i++) {
      long index = in.nextUnsigned();
      if (index <= (i == 0 ? -1 : set.indexes[i - 1]) || index >= index(ID_LIMIT)) {
        throw ByteSource.malformed("a set of ids has a segment out of place");
      }
      set.indexes[i] = (int) index;
      set.segments[i] = readSegment(in.nextBytes());
    }
    return set;
  }

  /** Validates the bitmap, since peers send sets too and the library trusts its input. */
  private static RoaringBitmap readSegment(byte[] bytes) {
    RoaringBitmap segment = new RoaringBitmap();
    boolean sound;
    try {
      segment.deserialize(ByteBuffer.wrap(bytes));
      sound = segment.validate() && (segment.isEmpty() || segment.last() >= 0);
    } catch (IOException | RuntimeException e) {
      sound = false;
    }
    if (!sound) {
      throw ByteSource.malformed("a set of ids has a broken segment");
    }
    return segment;
  }

  private RoaringBitmap segmentFor(long id) {
    int slot = slotOf(Objects.checkIndex(id, ID_LIMIT));
    if (slot < 0) {
      slot = ~slot;
      // Copies share the indexes, so they never change in place.
      indexes = Arrays.copyOf(indexes, indexes.length + 1);
      segments = Arrays.copyOf(segments, indexes.length);
      System.arraycopy(indexes, slot, indexes, slot + 1, indexes.length - slot - 1);
      System.arraycopy(segments, slot, segments, slot + 1, indexes.length - slot - 1);
      indexes[slot] = index(id);
      segments[slot] = new RoaringBitmap();
    }
    return segments[slot];
  }

  /** As {@link Arrays#binarySearch}. */
  private int slotOf(long id) {
    if (id < 0 || id >= ID_LIMIT) {
      return -1;
    }
    return indexes.length > 0 && indexes[0] == index(id)
        ? 0
        : Arrays.binarySearch(indexes, index(id));
  }

  private static int index(long id) {
    return (int) (id >>> SEGMENT_BITS);
  }

  private static int offset(long id) {
    return (int) (id & (SEGMENT_SIZE - 1));
  }

  private static long base(int index) {
    return (long) index << SEGMENT_BITS;
  }
}
