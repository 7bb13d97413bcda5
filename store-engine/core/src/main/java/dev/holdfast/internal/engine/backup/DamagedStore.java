package dev.holdfast.internal.engine.backup;

import dev.holdfast.internal.engine.format.Entries;
import dev.holdfast.internal.engine.format.IdSet;
import dev.holdfast.internal.engine.format.NameDictionary;
import dev.holdfast.internal.engine.format.ObjectRecord;
import dev.holdfast.internal.engine.format.StoreHeader;
import dev.holdfast.internal.engine.keys.RunStore;
import dev.holdfast.internal.engine.sets.SetStore;
import dev.holdfast.internal.engine.sets.SetTable;
import dev.holdfast.internal.store.error.ErrorCode;
import dev.holdfast.internal.store.error.StoreException;
import dev.holdfast.internal.store.spi.ForwardingStorage;
import dev.holdfast.internal.store.spi.PersistenceManager;
import dev.holdfast.internal.store.spi.StorageException;
import java.util.HashSet;
import java.util.Objects;
import java.util.Optional;
import java.util.Set;
import java.util.function.Consumer;
import java.util.function.Supplier;

/** Reads the readable parts of a storage that no engine has open. Not thread-safe. */
final class DamagedStore {
  private static final int PAGE_SIZE = 4_096;

  /** If the last id is unknown, this many failing reads in a row end the search. */
  private static final int MOST_FAILED_READS = 1 << 16;

  /** Shows only the entries that are sound. */
  private final class SoundEntries extends ForwardingStorage {
    SoundEntries() {
      super(storage);
    }

    @Override
    public void scanEntries(String fromKey, String toKey, EntryVisitor visitor) {
      try {
        super.scanEntries(
            fromKey,
            toKey,
            (key, stored) -> {
              if (Entries.openIfSound(key, stored) != null) {
                return visitor.visit(key, stored);
              }
              damagedKeys.add(key);
              problems.accept("the entry " + StoreException.quote(key) + " fails its checksum");
              return true;
            });
      } catch (StorageException e) {
        report(e);
      }
    }
  }

  private final PersistenceManager storage;
  private final Consumer<String> problems;
  private final Entries entries;
  private final Set<String> damagedKeys = new HashSet<>();

  DamagedStore(PersistenceManager storage, Consumer<String> problems) {
    this.storage = storage;
    this.problems = problems;
    this.entries = new Entries(new SoundEntries());
  }

  Entries entries() {
    return entries;
  }

  NameDictionary names() {
    return NameDictionary.salvage(entries, damagedKeys);
  }

  /** The table of the sets, unless its list of runs or of sets is damaged. */
  Optional<SetTable> sets() {
    return attempt(() -> new SetStore(storage, RunStore.PAGE_BYTES).published());
  }

  /** Runs a read. If it meets damage, reports the damage and returns nothing. */
  <T> Optional<T> attempt(Supplier<T> reading) {
    try {
      return Optional.of(reading.get());
    } catch (StorageException e) {
      report(e);
      return Optional.empty();
    }
  }

  Optional<StoreHeader> header() {
    return attempt(
        () -> {
          entries.require(StoreHeader.KEY);
          return StoreHeader.decode(Objects.requireNonNull(storage.readEntry(StoreHeader.KEY)));
        });
  }

  /** The ids that have a record, sound or not. */
  IdSet storedIds(long end) {
    IdSet ids = new IdSet();
    long[] next = {0};
    for (int failed = 0; next[0] < end && (end < IdSet.ID_LIMIT || failed < MOST_FAILED_READS); ) {
      int[] count = {0};
      try {
        storage.scanRecords(
            next[0],
            end,
            (id, stored) -> {
              ids.add(id);
              next[0] = id + 1;
              return ++count[0] < PAGE_SIZE;
            });
        next[0] = count[0] < PAGE_SIZE ? end : next[0];
      } catch (StorageException e) {
        e.rethrowUnless(ErrorCode.CORRUPT);
        next[0]++;
      }
      failed = count[0] > 0 ? 0 : failed + 1;
    }
    return ids;
  }

  /** Reads a record, and fails as corrupt if it is missing or damaged. */
  ObjectRecord read(long id) {
    byte[][] stored = new byte[1][];
    storage.readRecords(
        new long[] {id},
        (same, record) -> {
          stored[0] = record;
          return true;
        });
    return ObjectRecord.checked(id, stored[0]);
  }

  private void report(StorageException failure) {
    // A failure that is not damage may pass, and must not be taken for a loss.
    failure.rethrowUnless(ErrorCode.CORRUPT);
    problems.accept(failure.getMessage());
  }
}
