package dev.holdfast.internal.engine;

import dev.holdfast.internal.engine.collector.GarbageCollector;
import dev.holdfast.internal.engine.collector.IncomingReferenceCheck;
import dev.holdfast.internal.engine.format.Entries;
import dev.holdfast.internal.engine.format.IdSet;
import dev.holdfast.internal.engine.format.ObjectRecord;
import dev.holdfast.internal.engine.format.StoreHeader;
import dev.holdfast.internal.engine.past.Past;
import dev.holdfast.internal.engine.past.PastCheck;
import dev.holdfast.internal.engine.sets.SetCheck;
import dev.holdfast.internal.engine.sets.SetStore;
import dev.holdfast.internal.engine.state.RecordReader;
import dev.holdfast.internal.engine.state.Store;
import dev.holdfast.internal.engine.state.StorePosition;
import dev.holdfast.internal.store.Verification;
import dev.holdfast.internal.store.error.ErrorCode;
import dev.holdfast.internal.store.error.StoreException;
import dev.holdfast.internal.store.object.StoredObject;
import dev.holdfast.internal.store.object.Values;
import dev.holdfast.internal.store.spi.StorageException;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.NavigableMap;
import java.util.Set;
import java.util.TreeMap;
import java.util.TreeSet;
import java.util.concurrent.atomic.AtomicLong;
import java.util.function.BiConsumer;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * Checks a store against the ids that were in use at the start. The caller must hold the sweep.
 *
 * <p>The check needs no before-images, so no rate of commits can make it expire. Instead, a record
 * written since the start may also refer to objects created since. Not thread-safe.
 */
final class Verifier {
  private static final int PAGE_BYTES = 4 << 20;
  private static final int PAGE_SIZE = 4_096;

  private record Start(
      StorePosition position, IdSet readable, IdSet doomed, SetStore.Lease sets, PastCheck past) {}

  private final Store store;
  private final StorePosition start;
  private final IdSet readable;
  private final IdSet doomed;
  private final SetStore.Lease sets;
  private final PastCheck pastCheck;
  private final IdSet unseen;
  private final IdSet damaged = new IdSet();
  private final List<String> problems = new ArrayList<>();
  private final IncomingReferenceCheck lists;
  private long sound;

  Verifier(Store store, GarbageCollector collector, Past past) {
    this.store = store;
    this.lists = collector.listCheck(this::report);
    Start state =
        store.locked(
            () ->
                new Start(
                    store.position(),
                    store.readableIds(),
                    store.doomedIds(),
                    store.sets().lease(),
                    new PastCheck(store, past, this::report)));
    pastCheck = state.past();
    start = state.position();
    readable = state.readable();
    doomed = state.doomed();
    sets = state.sets();
    unseen = readable.copy();
    unseen.expandRuns();
  }

  Verification run() {
    try (sets;
        pastCheck) {
      scan(this::check);
      RecordReader reader = store.records().reader();
      new SetCheck(sets.table(), readable, id -> unchanged(id, reader), this::report).run();
      pastCheck.run(start.seq(), readable);
    }
    lists.finish();
    if (!unseen.isEmpty()) {
      report(
          "the records of %d of %d objects are missing"
              .formatted(unseen.size(), readable.size() - 1));
      for (long id : unseen.first(Verification.MAX_PROBLEMS / 2)) {
        report("the record of object " + id + " is missing");
      }
      scan(this::reportOwnerOfMissing);
    }
    checkEntries();
    return new Verification(sound, List.copyOf(problems));
  }

  /** Returns null for an object that has changed since the start, or is reported already. */
  private @Nullable StoredObject unchanged(long id, RecordReader reader) {
    if (damaged.contains(id) || unseen.contains(id)) {
      return null;
    }
    ObjectRecord record = reader.read(id);
    return store.records().version(record) > start.seq() ? null : record.packed(store.names(), 0);
  }

  private void scan(BiConsumer<Long, byte[]> visitor) {
    for (NavigableMap<Long, byte[]> page = page(0);
        !page.isEmpty();
        page = page(page.lastKey() + 1)) {
      page.forEach(visitor);
    }
  }

  /** Reads one page of records, so that no storage transaction stays open for long. */
  private NavigableMap<Long, byte[]> page(long from) {
    NavigableMap<Long, byte[]> page = new TreeMap<>();
    AtomicLong bytes = new AtomicLong();
    store
        .storage()
        .scanRecords(
            from,
            start.nextId(),
            (id, stored) -> {
              page.put(id, stored);
              return bytes.addAndGet(stored.length) < PAGE_BYTES && page.size() < PAGE_SIZE;
            });
    return page;
  }

  private void check(long id, byte[] stored) {
    if (!unseen.remove(id)) {
      if (!doomed.contains(id)) {
        report("object " + id + " was swept, but its record is still there");
      }
      return;
    }
    try {
      ObjectRecord record = ObjectRecord.checked(id, stored);
      StoredObject object = store.records().decode(record);
      for (long target : record.references()) {
        boolean createdSince = target >= start.nextId() || doomed.contains(target);
        if (!readable.contains(target) && !(createdSince && object.version() > start.seq())) {
          reportDangling(object, target);
        }
      }
      lists.add(record);
      sound += id == StoredObject.ROOTS_ID ? 0 : 1;
    } catch (StorageException e) {
      e.rethrowUnless(ErrorCode.CORRUPT);
      damaged.add(id);
      report("object " + id + " is damaged: " + e.getMessage());
    }
  }

  private void reportOwnerOfMissing(long id, byte[] stored) {
    if (readable.contains(id) && !damaged.contains(id)) {
      ObjectRecord record = ObjectRecord.checked(id, stored);
      IdSet.of(record.references())
          .intersection(unseen)
          .forEach(target -> reportDangling(store.records().decode(record), target));
    }
  }

  private void reportDangling(StoredObject owner, long target) {
    if (problems.size() == Verification.MAX_PROBLEMS) {
      return;
    }
    owner
        .fields()
        .forEach(
            (field, value) -> {
              if (Values.referencedIds(value).contains(target)) {
                report(
                    "object %d (%s) refers in %s to object %d, which does not exist"
                        .formatted(
                            owner.id(),
                            StoreException.quote(owner.type()),
                            StoreException.quote(field),
                            target));
              }
            });
  }

  private void checkEntries() {
    Stream<String> names = store.locked(() -> store.names().savedKeys());
    Set<String> missing = new TreeSet<>(List.of(StoreHeader.KEY, StorePosition.KEY));
    names.forEach(missing::add);
    Entries.Pages pages = store.entries().pages("", PAGE_SIZE);
    for (Map<String, byte[]> page = pages.next(); !page.isEmpty(); page = pages.next()) {
      page.forEach(
          (key, stored) -> {
            missing.remove(key);
            try {
              Entries.open(key, stored);
            } catch (StorageException e) {
              report(e.getMessage());
            }
          });
    }
    missing.forEach(key -> report("the entry " + StoreException.quote(key) + " is missing"));
  }

  private void report(String problem) {
    if (problems.size() < Verification.MAX_PROBLEMS) {
      problems.add(problem);
    }
  }
}
