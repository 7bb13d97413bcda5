package dev.holdfast.internal.engine.collector;

import dev.holdfast.internal.engine.format.IdSet;
import dev.holdfast.internal.engine.format.LongList;
import dev.holdfast.internal.engine.format.Scratch;
import dev.holdfast.internal.engine.state.Store;
import dev.holdfast.internal.engine.state.View;
import dev.holdfast.store.Holder;
import dev.holdfast.store.Retainers;
import dev.holdfast.store.StoredObject;
import dev.holdfast.store.Value;
import dev.holdfast.store.Values;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Optional;
import java.util.function.BiConsumer;
import java.util.function.Predicate;
import java.util.stream.LongStream;

/**
 * Finds a shortest path to an object from anything that holds objects, breadth-first on one
 * snapshot. Its queue spills to disk, so it takes a few bits of heap an object. Not thread-safe.
 */
final class RetainerSearch {
  private static final Holder SEARCH = new Holder(Holder.Kind.SNAPSHOT, "retainers");
  private static final int PREFETCHED = 1_024;

  // A queue entry: an id, then the index of its parent or, at the start of a path, ~ that of a
  // holder.
  private static final int ENTRY_BYTES = 2 * Long.BYTES;

  private final View view;
  private final Scratch queue;
  private final long target;
  private final List<Holder> holders = new ArrayList<>();
  private final IdSet queued = new IdSet();
  private long size;
  private long found = -1;

  private record Start(Holder holder, IdSet ids) {}

  private RetainerSearch(View view, Scratch queue, long target) {
    this.view = view;
    this.queue = queue;
    this.target = target;
  }

  /**
   * @param counted the clients that can be the answer
   */
  static Retainers run(
      Store store, ClientRoots clientRoots, Predicate<Holder> counted, long target) {
    List<Start> starts = new ArrayList<>();
    Optional<Holder> unreported;
    View opened;
    // The snapshot and what clients hold are taken in one step.
    synchronized (store) {
      IdSet readable = store.population().readable();
      if (!readable.contains(target)) {
        throw View.notFound(target);
      }
      BiConsumer<Holder, IdSet> add =
          (holder, ids) -> starts.add(new Start(holder, ids.intersection(readable)));
      clientRoots.forEachOfReplicas(add);
      clientRoots.forEachOfReaders(counted, add);
      starts.removeIf(start -> !counted.test(start.holder()));
      unreported = clientRoots.unreported().stream().filter(counted).findFirst();
      opened = store.view(SEARCH);
      starts.forEach(start -> opened.pinned().addAll(start.ids()));
    }
    try (View view = opened;
        Scratch queue = new Scratch(store.settings().scratchDirectory())) {
      if (target == StoredObject.ROOTS_ID) {
        return new Retainers(new Holder(Holder.Kind.ROOT, ""), List.of(target));
      }
      RetainerSearch search = new RetainerSearch(view, queue, target);
      StoredObject roots = store.records().decode(view.read(StoredObject.ROOTS_ID));
      roots.fields().forEach((name, value) -> search.startAtRoot(name, value));
      starts.forEach(start -> search.startAt(start.holder(), start.ids()));
      Retainers found = search.search();
      // Until a replica has reported after a restart, it may hold anything.
      return found.alive() || unreported.isEmpty()
          ? found
          : new Retainers(unreported.get(), List.of(target));
    }
  }

  private void startAtRoot(String name, Value value) {
    IdSet ids = new IdSet();
    Values.referencedIds(value).forEach(ids::add);
    startAt(new Holder(Holder.Kind.ROOT, name), ids);
  }

  private void startAt(Holder holder, IdSet ids) {
    holders.add(holder);
    // Object 0 is no step of a path: its fields are the roots.
    ids.remove(StoredObject.ROOTS_ID);
    ids.forEach(id -> enqueue(id, ~(holders.size() - 1L)));
  }

  private Retainers search() {
    for (long next = 0; found < 0 && next < size; ) {
      long first = next;
      long[] ids =
          LongStream.range(first, Math.min(size, first + PREFETCHED)).map(this::idAt).toArray();
      view.prefetch(Arrays.stream(ids).sorted().toArray());
      for (long id : ids) {
        for (long reference : view.read(id).references()) {
          enqueue(reference, next);
        }
        next++;
      }
    }
    return found < 0 ? new Retainers(null, List.of()) : pathTo(found);
  }

  private void enqueue(long id, long parent) {
    if (found < 0 && queued.add(id)) {
      long offset = queue.allocate(ENTRY_BYTES);
      queue.putLong(offset, id);
      queue.putLong(offset + Long.BYTES, parent);
      found = id == target ? size : -1;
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
