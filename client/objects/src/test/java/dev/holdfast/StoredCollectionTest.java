package dev.holdfast;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.holdfast.internal.store.object.StoredObject;
import dev.holdfast.store.Value;
import java.util.ArrayList;
import java.util.Collections;
import java.util.Comparator;
import java.util.ConcurrentModificationException;
import java.util.Iterator;
import java.util.List;
import java.util.Map;
import java.util.NavigableMap;
import java.util.TreeMap;
import java.util.concurrent.Callable;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.Future;
import java.util.function.Consumer;
import java.util.function.IntConsumer;
import java.util.stream.IntStream;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;

class StoredCollectionTest {
  enum Orders implements Comparator<String> {
    BY_LENGTH;

    @Override
    public int compare(String left, String right) {
      return left.length() - right.length();
    }
  }

  @Persistent
  static class Catalogue {
    PersistentMap<String, Object> map = new PersistentMap<>(null, 4);
    PersistentList<Object> list = new PersistentList<>(4);
    Counter visits = new Counter();
  }

  private final CountedStore stored = new CountedStore();

  @BeforeEach
  void fill() {
    Catalogue catalogue = new Catalogue();
    for (int i = 10; i < 50; i++) {
      catalogue.map.put("key " + i, i);
      catalogue.list.add(i);
    }
    stored.store.write(ws -> ws.setRoot("catalogue", catalogue));
    stored.reopen();
  }

  @AfterEach
  void close() {
    stored.close();
  }

  @Test
  void aSmallMapHasTheDocumentedForm() {
    stored.store.write(ws -> ws.setRoot("map", new PersistentMap<>(Map.of("a", 1))));
    StoredObject map = stored.rootRecord("map");
    assertThat(map.type()).isEqualTo("holdfast.Map");
    assertThat(map.fields())
        .containsOnlyKeys("order", "root")
        .containsEntry("order", Value.of("natural"));
    assertThat(stored.record(map.fields().get("root")).fields())
        .containsOnlyKeys(
            "owner", "capacity", "height", "size", "stamp", "keys", "values", "children", "sizes")
        .containsEntry("keys", Value.array(Value.of("a")))
        .containsEntry("values", Value.array(Value.of(1)));
  }

  @Test
  void aMapKeepsItsComparator() {
    List<Comparator<String>> orders =
        List.of(
            Orders.BY_LENGTH,
            Orders.BY_LENGTH.reversed(),
            Comparator.reverseOrder(),
            String.CASE_INSENSITIVE_ORDER);
    for (Comparator<String> order : orders) {
      NavigableMap<String, Object> model = new TreeMap<>(order);
      model.putAll(Map.of("ccc", 1, "a", 2, "BB", 3));
      write(it -> it.map = new PersistentMap<>(model));
      stored.reopen();
      write(it -> it.map.put("Dddd", 4));
      model.put("Dddd", 4);
      write(it -> assertThat(List.copyOf(it.map.keySet())).isEqualTo(List.copyOf(model.keySet())));
    }
  }

  @Test
  void aLambdaAsComparatorFailsTheCommitAndSaysWhatToUse() {
    assertThatThrownBy(() -> write(it -> it.map = new PersistentMap<>((a, b) -> b.compareTo(a))))
        .isInstanceOf(MappingException.class)
        .hasMessageContainingAll("PersistentMap.order", "use an enum");
  }

  @Test
  void nodesThatEmptyAreUnlinkedAndCollected() {
    write(
        it -> {
          it.map.keySet().removeIf(key -> !key.equals("key 33"));
          it.list.clear();
        });
    // The catalogue, its counter, and two collections with a root each.
    assertThat(stored.survivors()).isEqualTo(6);
  }

  @Test
  void aValueThatIsChangedInPlaceIsSavedAlsoAfterItMovedToAnotherNode() {
    write(it -> it.list.add(new ArrayList<>(List.of("a"))));
    stored.reopen();
    try (Workspace workspace = stored.store.workspace()) {
      List<Object> list = workspace.root("catalogue", Catalogue.class).list;
      @SuppressWarnings("unchecked")
      List<String> kept = (List<String>) list.get(40);
      list.addAll(40, Collections.nCopies(10, 0));
      kept.add("b");
      workspace.commit();
      kept.add("c");
      workspace.commit();
    }
    stored.reopen();
    write(it -> assertThat(it.list.get(50)).isEqualTo(List.of("a", "b", "c")));
  }

  @Test
  void largeValuesSpreadOverLeavesThatEachFitARecord() {
    String megabyte = "x".repeat(1 << 20);
    write(it -> it.list = new PersistentList<>(Collections.nCopies(20, "small")));
    write(it -> it.list.replaceAll(small -> megabyte));
    stored.reopen();
    write(it -> assertThat(it.list.equals(Collections.nCopies(20, megabyte))).isTrue());
    StoredTrees.check(stored, stored.rootRecord("catalogue").fields().get("list"));
  }

  @Test
  void anIterationGoesOnAcrossCommitsUntilSomeoneElseInserts() {
    try (Workspace workspace = stored.store.workspace()) {
      Iterator<Map.Entry<String, Object>> entries =
          workspace.root("catalogue", Catalogue.class).map.entrySet().iterator();
      for (int i = 10; i < 30; i++) {
        assertThat(entries.next().setValue("seen")).isEqualTo(i);
        workspace.commit();
      }
      write(it -> it.map.put("a", 0));
      workspace.refresh();
      assertThatThrownBy(entries::next).isInstanceOf(ConcurrentModificationException.class);
    }
    write(it -> assertThat(Collections.frequency(it.map.values(), "seen")).isEqualTo(20));
  }

  @Test
  void refreshShowsWhatOthersDidThroughAViewKeptFromBefore() {
    try (Workspace workspace = stored.store.workspace()) {
      Map<String, Object> head = workspace.root("catalogue", Catalogue.class).map.headMap("key 12");
      assertThat(head.keySet()).containsExactly("key 10", "key 11");
      write(it -> List.of("a", "b", "c").forEach(key -> it.map.put(key, 0)));
      assertThat(head).hasSize(2);
      workspace.refresh();
      assertThat(head.keySet()).containsExactly("a", "b", "c", "key 10", "key 11");
    }
  }

  @Test
  void aRefreshOverInsertsOnBothSidesIsAConflictAndNeverAWrongElement() {
    try (Workspace workspace = stored.store.workspace()) {
      List<Object> list = workspace.root("catalogue", Catalogue.class).list;
      list.add("mine");
      write(it -> it.list.add(0, "theirs"));
      workspace.refresh();
      assertThatThrownBy(() -> list.get(0)).isInstanceOf(ConflictException.class);
      assertThatThrownBy(workspace::commit).isInstanceOf(ConflictException.class);
      assertThat(list).hasSize(41).startsWith("theirs").doesNotContain("mine");
    }
  }

  @Test
  void aReadCannotChangeACollection() {
    stored.store.read(
        ws -> {
          Catalogue it = ws.root("catalogue", Catalogue.class);
          for (Runnable change :
              List.<Runnable>of(
                  () -> it.map.put("a", 1),
                  () -> it.list.remove(3),
                  it.map::clear,
                  it.visits::increment)) {
            assertThatThrownBy(change::run).hasMessageContaining("use write()");
          }
          assertThat(it.map).hasSize(40);
          return assertThat(it.list).hasSize(40);
        });
  }

  @Test
  void insertsOfManyThreadsAllLand() throws InterruptedException {
    inEightThreads(thread -> write(it -> it.map.put("thread " + thread + " " + it.map.size(), 0)));
    write(it -> assertThat(it.map).hasSize(40 + 80));
  }

  @Test
  void additionsToACounterNeverConflict() throws InterruptedException {
    stored.reopen(Options.defaults().withAttempts(1));
    inEightThreads(thread -> write(it -> it.visits.add(2)));
    write(it -> assertThat(it.visits.get()).isEqualTo(160));
  }

  @Test
  void gettingACounterMakesTheTransactionDependOnIt() {
    try (Workspace workspace = stored.store.workspace()) {
      Counter visits = workspace.root("catalogue", Catalogue.class).visits;
      visits.increment();
      write(it -> it.visits.add(10));
      workspace.commit();

      visits.add(-3);
      assertThat(visits.get()).isEqualTo(8);
      write(it -> it.visits.add(100));
      assertThatThrownBy(workspace::commit).isInstanceOf(ConflictException.class);
      assertThat(visits.get()).isEqualTo(111);
    }
  }

  @Test
  void aCounterCountsBeforeItIsStored() {
    Counter counter = new Counter(5);
    counter.increment();
    stored.store.write(ws -> ws.setRoot("counter", counter));
    stored.store.write(ws -> counter.increment());
    assertThat(counter.get()).isEqualTo(7);
    assertThat(stored.rootRecord("counter").type()).isEqualTo("holdfast.Counter");
    assertThat(stored.rootRecord("counter").fields()).isEqualTo(Map.of("value", Value.of(7)));
  }

  @Test
  void aSumOutsideTheRangeOfLongIsRefusedAndChangesNothing() {
    Counter counter = new Counter(Long.MAX_VALUE);
    assertOutOfRange(counter::increment);
    stored.store.write(ws -> ws.setRoot("counter", counter));
    stored.store.write(
        ws -> {
          counter.add(Long.MAX_VALUE);
          assertOutOfRange(counter::increment);
          assertOutOfRange(counter::get);
          counter.add(-Long.MAX_VALUE);
        });
    assertThat(counter.get()).isEqualTo(Long.MAX_VALUE);
  }

  private static void assertOutOfRange(Runnable sum) {
    assertThatThrownBy(sum::run)
        .isInstanceOf(HoldfastException.class)
        .hasMessageContaining("range of long");
  }

  @Test
  void aSublistShowsNothingOfASplitThatWasRolledBack() {
    try (Workspace workspace = stored.store.workspace()) {
      List<Object> range = workspace.root("catalogue", Catalogue.class).list.subList(0, 10);
      range.set(3, "x".repeat(300_000));
      assertThat(range.get(3)).isInstanceOf(String.class);
      workspace.rollback();
      assertThat(range.get(3)).isEqualTo(13);
    }
  }

  private void write(Consumer<Catalogue> work) {
    stored.store.write(ws -> work.accept(ws.root("catalogue", Catalogue.class)));
  }

  /** Ten times in each. */
  private static void inEightThreads(IntConsumer work) throws InterruptedException {
    ExecutorService threads = Executors.newFixedThreadPool(8);
    List<Callable<Object>> tasks =
        IntStream.range(0, 80).mapToObj(i -> Executors.callable(() -> work.accept(i))).toList();
    assertThat(threads.invokeAll(tasks)).allSatisfy(Future::get);
    threads.shutdown();
  }
}
