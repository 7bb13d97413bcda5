package dev.holdfast.internal.engine.migration;

import dev.holdfast.internal.store.spi.PersistenceManager;
import dev.holdfast.internal.store.spi.StorageException;
import dev.holdfast.internal.store.spi.WriteBatch;
import java.util.Arrays;
import java.util.Collection;
import java.util.List;
import java.util.NavigableSet;
import java.util.Set;
import java.util.TreeSet;
import java.util.function.IntConsumer;
import org.jspecify.annotations.Nullable;

/**
 * Makes a target equal to a source that keeps changing, a page at a time. Not thread-safe.
 *
 * @param onPage is told how many records each page had, and throws to stop the work
 */
record Copier(
    MovableStorage source, PersistenceManager target, TouchedKeys touched, IntConsumer onPage) {
  private static final CopiedTable<Long> RECORDS = new CopiedTable.OfRecords();
  private static final CopiedTable<String> ENTRIES = new CopiedTable.OfEntries();

  void copyAll() {
    copyAll(RECORDS);
    copyAll(ENTRIES);
  }

  /** Reads both storages through, and fails if they differ where no write explains it. */
  void checkAll() {
    checkAll(RECORDS);
    checkAll(ENTRIES);
  }

  /** Copies the ids and keys that were touched so far, and reads them back. */
  void catchUp() {
    TouchedKeys.Round round = touched.take();
    while (!round.ids().isEmpty()) {
      copy(RECORDS, Arrays.stream(round.ids().take(CopyPage.MOST_VALUES)).boxed().toList());
    }
    List<String> keys = List.copyOf(round.keys());
    for (int i = 0; i < keys.size(); i += CopyPage.MOST_VALUES) {
      copy(ENTRIES, keys.subList(i, Math.min(i + CopyPage.MOST_VALUES, keys.size())));
    }
  }

  private <K extends Comparable<K>> void copyAll(CopiedTable<K> table) {
    K after = null;
    do {
      CopyPage<K> page = table.pageAfter(source, after);
      WriteBatch batch = new WriteBatch();
      page.values().forEach((key, value) -> table.set(batch, key, value));
      if (!batch.isEmpty()) {
        target.write(batch);
      }
      endPage(table, page.values().size());
      after = page.cutAt();
    } while (after != null);
  }

  private <K extends Comparable<K>> void checkAll(CopiedTable<K> table) {
    K after = null;
    do {
      CopyPage<K> original = table.pageAfter(source, after);
      CopyPage<K> copy = table.pageAfter(target, after);
      K end = earlier(original.cutAt(), copy.cutAt());
      NavigableSet<K> keys = new TreeSet<>(original.values().keySet());
      keys.addAll(copy.values().keySet());
      Set<K> covered = end == null ? keys : keys.headSet(end, true);
      List<K> differing = differing(covered, original, copy);
      if (!differing.isEmpty()) {
        // The read may have met a write, which is certain to be noted only once it is over.
        source.holdingWrites(() -> {});
        for (K key : differing) {
          if (!table.isTouched(touched, key)) {
            throw mismatch(table, key);
          }
        }
      }
      endPage(table, covered.size());
      after = end;
    } while (after != null);
  }

  private <K extends Comparable<K>> void copy(CopiedTable<K> table, List<K> keys) {
    for (List<K> rest = keys; !rest.isEmpty(); ) {
      CopyPage<K> page = table.pageOf(source, rest);
      K end = page.cutAt();
      List<K> covered = end == null ? rest : rest.subList(0, rest.indexOf(end) + 1);
      WriteBatch batch = new WriteBatch();
      covered.forEach(key -> table.set(batch, key, page.values().get(key)));
      target.write(batch);
      List<K> differing = differing(covered, page, table.pageOf(target, covered));
      if (!differing.isEmpty()) {
        throw mismatch(table, differing.get(0));
      }
      onPage.accept(0);
      rest = rest.subList(covered.size(), rest.size());
    }
  }

  private void endPage(CopiedTable<?> table, int values) {
    onPage.accept(table instanceof CopiedTable.OfRecords ? values : 0);
    // Ids take a bit each and can wait; keys would fill the heap during a long copy.
    if (touched.keyCount() > CopyPage.MOST_VALUES) {
      catchUp();
    }
  }

  private static <K extends Comparable<K>> List<K> differing(
      Collection<K> keys, CopyPage<K> original, CopyPage<K> copy) {
    return keys.stream()
        .filter(key -> !Arrays.equals(original.values().get(key), copy.values().get(key)))
        .toList();
  }

  private static <K extends Comparable<K>> @Nullable K earlier(@Nullable K one, @Nullable K other) {
    return one == null || (other != null && other.compareTo(one) < 0) ? other : one;
  }

  private static <K extends Comparable<K>> StorageException mismatch(CopiedTable<K> table, K key) {
    return StorageException.corrupt(
        "the new storage does not give back " + table.describe(key) + " as it was written", null);
  }
}
