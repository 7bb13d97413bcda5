package dev.holdfast;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatCode;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.Callable;
import java.util.concurrent.CyclicBarrier;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.Future;
import java.util.concurrent.TimeUnit;
import java.util.function.Consumer;
import java.util.stream.IntStream;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;

class ConcurrentInsertTest {
  private static final Options NO_RETRY = Options.defaults().withAttempts(1);

  @Persistent
  static class Registry {
    final Map<String, Object> map = new PersistentMap<>();
    final Set<Object> set = new PersistentSet<>();
  }

  @Persistent
  static class Entrant {}

  /** Equal whatever it holds, as a record that goes by an id is. */
  record Balance(long cents) {
    @Override
    public boolean equals(Object other) {
      return other instanceof Balance;
    }

    @Override
    public int hashCode() {
      return 0;
    }
  }

  @RegisterExtension final Office office = new Office();

  private final CountedStore stored = new CountedStore(NO_RETRY);

  @BeforeEach
  void fill() {
    Registry registry = new Registry();
    registry.map.putAll(Map.of("list", new ArrayList<>(), "array", new int[1]));
    stored.store.write(ws -> ws.setRoot("registry", new Registry()));
    stored.store.write(ws -> ws.setRoot("nested", registry));
    stored.reopen(NO_RETRY);
  }

  @AfterEach
  void close() {
    stored.close();
  }

  @Test
  void eightThreadsThatInsertDifferentKeysAtOnceNeverRunAgain() throws Exception {
    CyclicBarrier allHaveInserted = new CyclicBarrier(8);
    ExecutorService threads = Executors.newFixedThreadPool(8);
    List<Callable<Object>> tasks = new ArrayList<>();
    for (int thread = 0; thread < 8; thread++) {
      String prefix = "t" + thread + "-";
      tasks.add(
          Executors.callable(
              () ->
                  IntStream.range(0, 40)
                      .forEach(
                          i ->
                              stored.store.write(
                                  ws -> {
                                    registry(ws).map.putIfAbsent(prefix + i, i);
                                    registry(ws).set.add(i % 2 == 0 ? prefix + i : new Entrant());
                                    assertThatCode(() -> allHaveInserted.await(1, TimeUnit.MINUTES))
                                        .doesNotThrowAnyException();
                                  }))));
    }

    for (Future<Object> done : threads.invokeAll(tasks)) {
      done.get();
    }

    threads.shutdown();
    stored.reopen();
    Registry registry = stored.store.read(ConcurrentInsertTest::registry);
    assertThat(List.copyOf(registry.map.keySet())).hasSize(320).isSorted().contains("t7-39");
    assertThat(List.copyOf(registry.set)).hasSize(320).allMatch(registry.set::contains);
  }

  @Test
  void anInsertionByAnotherProgramIsNoConflictEither() {
    office.write(ws -> ws.setRoot("registry", new Registry()));

    office.write(
        ws -> {
          assertThat(registry(ws).map.put("mine", 1)).isNull();
          office.write(theirs -> assertThat(registry(theirs).map.put("theirs", 2)).isNull());
        });

    assertThat(office.<String>read(ws -> registry(ws).map.toString()))
        .isEqualTo("{mine=1, theirs=2}");
  }

  @Test
  void whatDependsOnMoreThanItsKeysStillConflicts() {
    List<Consumer<Map<String, Object>>> uses =
        List.of(
            map -> map.put("theirs" + 0, 1),
            map -> map.put("a", map.containsKey("theirs" + 1)),
            map -> map.put("b", map.size()),
            map -> {
              map.put("c", 0);
              map.keySet().iterator().next();
            });

    for (Consumer<Map<String, Object>> use : uses) {
      assertConflicts("registry", use, "theirs" + uses.indexOf(use));
    }
  }

  @Test
  @SuppressWarnings("unchecked")
  void anEntryThatIsChangedInPlaceIsNotDroppedByRepeatingTheInsertion() {
    assertConflicts("nested", map -> map.put("a", ((List<Object>) map.get("list")).add(1)), "y");
    assertConflicts("nested", map -> map.put("a", ((int[]) map.get("array"))[0]++), "z");
  }

  @Test
  void aValueThatIsEqualButNotTheSameStillConflicts() {
    stored.store.write(ws -> registry(ws).map.put("k", new Balance(0)));
    try (Workspace ws = stored.store.workspace()) {
      registry(ws).map.put("k", new Balance(((Balance) registry(ws).map.get("k")).cents() + 1));
      stored.store.write(theirs -> registry(theirs).map.put("k", new Balance(5)));

      assertThatThrownBy(ws::commit).isInstanceOf(ConflictException.class);
    }
  }

  private void assertConflicts(String root, Consumer<Map<String, Object>> use, String theirKey) {
    try (Workspace ws = stored.store.workspace()) {
      use.accept(ws.root(root, Registry.class).map);
      stored.store.write(theirs -> theirs.root(root, Registry.class).map.put(theirKey, 2));

      assertThatThrownBy(ws::commit).isInstanceOf(ConflictException.class);
    }
  }

  private static Registry registry(Workspace ws) {
    return ws.root("registry", Registry.class);
  }
}
