package dev.holdfast.internal.engine.collector;

import dev.holdfast.internal.engine.format.IdSet;
import dev.holdfast.internal.engine.format.LongList;
import dev.holdfast.internal.engine.format.ObjectRecord;
import dev.holdfast.internal.engine.format.ScratchMemory;
import dev.holdfast.internal.engine.state.Store;
import dev.holdfast.internal.engine.state.View;
import dev.holdfast.internal.store.collector.Holder;
import dev.holdfast.internal.store.collector.Retainers;
import dev.holdfast.internal.store.object.StoredObject;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.function.Predicate;
import java.util.function.Supplier;
import java.util.stream.LongStream;

/**
 * Finds a shortest path from any holder to an object, breadth-first on one snapshot. Its queue
 * spills to disk, so it takes a few bits of heap per object. Not thread-safe.
 */
public final class RetainerSearch {
  private static final int PREFETCHED = 1_024;

  // A queue entry has an id, then its parent's index or, at the start of a path, ~holder's index.
  private static final int ENTRY_BYTES = 2 * Long.BYTES;

  private final View view;
  private final ScratchMemory queue;
  private final Predicate<ObjectRecord> goal;
  private final List<Holder> holders = new ArrayList<>();
  private final IdSet queued = IdSet.of(StoredObject.ROOTS_ID);
  private long size;
  private long next;

  private RetainerSearch(View view, ScratchMemory queue, Predicate<ObjectRecord> goal) {
    this.view = view;
    this.queue = queue;
    this.goal = goal;
  }

  /** Finds a holder of the object. It names a peer only if there is no local holder. */
  public static Retainers toObject(Store store, Supplier<RootSnapshot> snapshots, long target) {
    List<RootSnapshot> taken = new ArrayList<>();
    store.whenDecided(
        new long[] {target},
        () -> {
          if (!store.isReadable(target)) {
            throw View.notFound(target);
          }
          taken.add(snapshots.get());
        });
    try (RootSnapshot rootSnapshot = taken.get(0)) {
      return toObject(store, rootSnapshot, target);
    }
  }

  private static Retainers toObject(Store store, RootSnapshot rootSnapshot, long target) {
    if (target == StoredObject.ROOTS_ID) {
      return new Retainers(new Holder(Holder.Kind.ROOT, ""), List.of(target));
    }
    Retainers found = run(store, rootSnapshot, record -> record.id() == target);
    // Until a client has reported after a restart, it may hold anything.
    return found.alive() || rootSnapshot.unreported().isEmpty()
        ? found
        : new Retainers(rootSnapshot.unreported().get(), List.of(target));
  }

  /**
   * Searches from the roots and clients first, then from the kept past, and then from the peers.
   */
  public static Retainers run(
      Store store, RootSnapshot rootSnapshot, Predicate<ObjectRecord> goal) {
    List<RootSnapshot.Held> local = rootSnapshot.rootsAndClients();
    try (ScratchMemory queue = new ScratchMemory(store.settings().scratchDirectory())) {
      RetainerSearch search = new RetainerSearch(rootSnapshot.view(), queue, goal);
      for (List<RootSnapshot.Held> rank :
          List.of(local, rootSnapshot.past(), rootSnapshot.scions())) {
        rank.forEach(search::startAt);
        if (search.search()) {
          return search.pathTo(search.next);
        }
      }
      return new Retainers(null, List.of());
    }
  }

  private void startAt(RootSnapshot.Held start) {
    holders.add(start.holder());
    start.ids().forEach(id -> enqueue(id, ~(holders.size() - 1L)));
  }

  private boolean search() {
    while (next < size) {
      long[] ids =
          LongStream.range(next, Math.min(size, next + PREFETCHED)).map(this::idAt).toArray();
      view.prefetch(Arrays.stream(ids).sorted().toArray());
      for (long id : ids) {
        ObjectRecord record = view.read(id);
        if (goal.test(record)) {
          return true;
        }
        view.forEachTarget(record, target -> enqueue(target, next));
        next++;
      }
    }
    return false;
  }

  private void enqueue(long id, long parent) {
    if (queued.add(id)) {
      long offset = queue.allocate(ENTRY_BYTES);
      queue.putLong(offset, id);
      queue.putLong(offset + Long.BYTES, parent);
      size++;
    }
  }

  private Retainers pathTo(long end) {
    int length = 0;
    for (long index = end; index >= 0; index = parentAt(index)) {
      length++;
    }
    long[] path = new long[length];
    long index = end;
    for (; index >= 0; index = parentAt(index)) {
      path[--length] = idAt(index);
    }
    return new Retainers(holders.get((int) ~index), LongList.boxed(path));
  }

  private long idAt(long index) {
    return queue.getLong(index * ENTRY_BYTES);
  }

  private long parentAt(long index) {
    return queue.getLong(index * ENTRY_BYTES + Long.BYTES);
  }
}
