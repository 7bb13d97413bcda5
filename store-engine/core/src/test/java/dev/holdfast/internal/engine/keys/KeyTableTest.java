package dev.holdfast.internal.engine.keys;

import static org.assertj.core.api.Assertions.assertThat;

import dev.holdfast.internal.store.spi.WriteBatch;
import dev.holdfast.internal.testing.Seeded;
import dev.holdfast.internal.testing.SimulatedStorage;
import java.nio.file.Path;
import java.util.ArrayDeque;
import java.util.Arrays;
import java.util.Deque;
import java.util.List;
import java.util.Map;
import java.util.NavigableMap;
import java.util.Optional;
import java.util.TreeMap;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** The table behaves as a sorted map, through merges that overlap with changes, and restarts. */
class KeyTableTest {

  private final SimulatedStorage storage = new SimulatedStorage();
  private final NavigableMap<byte[], byte[]> model = new TreeMap<>(Arrays::compareUnsigned);
  private final Deque<RunMerge> merges = new ArrayDeque<>();
  private Seeded random;
  private RunStore store;
  private KeyTable table;

  @ParameterizedTest
  @ValueSource(ints = {40, 300, RunStore.PAGE_BYTES})
  void answersAsASortedMap(int pageBytes) {
    random = new Seeded(pageBytes);
    store = new RunStore(storage, pageBytes);
    table = store.load();
    for (int round = 0; round < 400; round++) {
      change();
      for (int steps = random.below(8); steps > 0; steps--) {
        mergeStep();
      }
      if (random.below(60) == 0) {
        merges.clear();
        store = new RunStore(storage, pageBytes);
        table = store.load();
      }
      check();
    }
    while (mergeStep()) {
      check();
    }
    assertThat(table.runs()).hasSizeLessThan(14);
    for (long run = store.unusedBy(List.of(table));
        run >= 0;
        run = store.unusedBy(List.of(table))) {
      WriteBatch batch = new WriteBatch();
      Runnable done = store.delete(run, batch);
      storage.write(batch);
      done.run();
    }
    int entries =
        table.runs().stream().mapToInt(run -> run.isInline() ? 0 : run.pageCount() + 1).sum();
    assertThat(storage.entryKeys()).hasSize(entries + 1);
  }

  @Test
  void aSorterTakesMoreThanFitsItsMemory(@TempDir Path directory) {
    random = new Seeded(1);
    try (KeySorter sorter = new KeySorter(directory, 2_000)) {
      while (model.size() < 500) {
        byte[] key = key();
        if (model.putIfAbsent(key, key) == null) {
          sorter.add(key, key);
        }
      }
      assertEntries(sorter.sorted(), model);
    }
  }

  private byte[] key() {
    byte[] key = new byte[1 + random.below(random.below(20) == 0 ? 300 : 7)];
    for (int i = 1; i < key.length; i++) {
      key[i] = (byte) (random.below(3) - 1);
    }
    return key;
  }

  private void change() {
    KeyChanges changes = new KeyChanges();
    for (int left = random.below(random.flag() ? 3 : 60); left > 0; left--) {
      byte[] key = key();
      if (random.below(3) == 0) {
        changes.delete(key);
        model.remove(key);
      } else {
        byte[] value = random.flag() ? new byte[0] : random.bytes();
        changes.put(key, value);
        model.put(key, value);
      }
    }
    WriteBatch batch = new WriteBatch();
    table = store.save(table, changes, batch);
    storage.write(batch);
  }

  private boolean mergeStep() {
    Optional.ofNullable(RunMerge.due(store, table, merges.peek(), entry -> true))
        .ifPresent(merges::push);
    RunMerge merge = merges.peek();
    if (merge == null) {
      return false;
    }
    boolean more = merge.writer().fill(3);
    WriteBatch batch = new WriteBatch();
    merge.writer().writeTo(batch);
    if (!more) {
      table = store.save(merge.applyTo(table), new KeyChanges(), batch);
      merges.pop().close();
    }
    storage.write(batch);
    return true;
  }

  private void check() {
    byte[] from = key();
    byte[] to = key();
    assertThat(table.get(from)).isEqualTo(model.get(from));
    NavigableMap<byte[], byte[]> part =
        Arrays.compareUnsigned(from, to) < 0
            ? model.subMap(from, true, to, false)
            : new TreeMap<>();
    assertEntries(table.scan(new KeyRange(from, to), false), part);
    assertEntries(table.scan(new KeyRange(from, to), true), part.descendingMap());
  }

  private static void assertEntries(KeyCursor cursor, Map<byte[], byte[]> expected) {
    expected.forEach(
        (key, value) -> {
          KeyEntry entry = cursor.next();
          assertThat(
                  entry != null
                      && Arrays.equals(entry.key(), key)
                      && Arrays.equals(entry.value(), value))
              .as(() -> "the entry " + Arrays.toString(key))
              .isTrue();
        });
    assertThat(cursor.next()).isNull();
  }
}
