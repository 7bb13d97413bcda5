package dev.holdfast;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ForkJoinPool;
import java.util.function.Consumer;
import java.util.stream.Stream;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** Kept values that lose their place when someone else changes their field. */
class StrayValueTest {
  @Persistent
  static class Ledger {
    Map<String, Object> map = new PersistentMap<>();
    int[] totals = {0};
  }

  private final CountedStore stored = new CountedStore();
  private final int[] array = {0};
  private final List<String> list = new ArrayList<>();

  @BeforeEach
  void fill() {
    stored.store.write(ws -> ws.setRoot("ledger", new Ledger()));
    write(it -> it.map.putAll(Map.of("array", array, "list", list)));
  }

  @AfterEach
  void close() {
    stored.close();
  }

  @ParameterizedTest
  @ValueSource(booleans = {true, false})
  void aChangeFailsTheCommitOnce(boolean loadedAnewBefore) {
    writeElsewhere(it -> it.map.put("a", 0));
    if (loadedAnewBefore) {
      write(it -> assertThat(it.map.get("a")).isEqualTo(0));
    }
    assertRefused(it -> array[0] = 1);
    assertRefused(
        it -> {
          list.add("x");
          it.map.put("along", 0);
        });
    write(it -> it.map.put("later", 0));
    stored.reopen();
    write(it -> assertThat(it.map).containsOnlyKeys("a", "array", "later", "list"));
  }

  @Test
  void aChangeIsNoticedAlsoAfterManyOtherArraysWereLent() {
    List<Ledger> others = Stream.generate(Ledger::new).limit(2_100).toList();
    int[] totals = stored.store.read(ws -> ws.root("ledger", Ledger.class).totals);
    stored.store.write(ws -> ws.setRoot("others", new PersistentList<>(others)));
    writeElsewhere(it -> it.totals = new int[2]);
    assertRefused(it -> totals[0] = 1);
  }

  @Test
  void oneThatIsPutBackIsStoredAgain() {
    writeElsewhere(it -> it.map.put("a", 0));
    write(
        it -> {
          it.map.put("array", array);
          array[0] = 1;
        });
    write(it -> array[0]++);
    stored.reopen();
    write(it -> assertThat((int[]) it.map.get("array")).containsExactly(2));
  }

  @Test
  void aRetryThatGetsTheValueAgainSucceeds() {
    int[] attempts = {0};
    write(
        it -> {
          ((int[]) it.map.get("array"))[0]++;
          if (attempts[0]++ == 0) {
            writeElsewhere(theirs -> theirs.map.put("a", 0));
          }
        });
    assertThat(attempts).containsExactly(2);
    stored.reopen();
    write(it -> assertThat((int[]) it.map.get("array")).containsExactly(1));
  }

  private void assertRefused(Consumer<Ledger> work) {
    assertThatThrownBy(() -> write(work))
        .isExactlyInstanceOf(HoldfastException.class)
        .hasMessageContainingAll("lost its place", "get it from its owner again");
  }

  private void write(Consumer<Ledger> work) {
    stored.store.write(ws -> work.accept(ws.root("ledger", Ledger.class)));
  }

  private void writeElsewhere(Consumer<Ledger> work) {
    try (Workspace workspace = stored.store.workspace()) {
      work.accept(workspace.root("ledger", Ledger.class));
      workspace.commit();
    }
  }

  @Test
  void aConstantThatTooManyFieldsShareCanBeStoredButNotChanged() {
    int[] constant = {1};
    List<Ledger> ledgers = Stream.generate(Ledger::new).limit(10_001).toList();
    ledgers.forEach(ledger -> ledger.totals = constant);
    stored.store.write(ws -> ws.setRoot("many", new PersistentList<>(ledgers)));

    assertThatThrownBy(() -> write(it -> constant[0] = 2))
        .hasMessageContainingAll("totals", "too many fields share it");

    write(it -> assertThat(ledgers).allMatch(ledger -> ledger.totals[0] == 1));
  }

  @Test
  void aValueOfAClosedWorkspaceIsRefusedAlsoAfterItWasRolledBack() {
    int[] totals;
    try (Workspace workspace = stored.store.workspace()) {
      totals = workspace.root("ledger", Ledger.class).totals;
      totals[0] = 1;
    }

    assertThatThrownBy(() -> write(it -> totals[0] = 2))
        .hasMessageContaining("another thread or workspace");
  }

  @Test
  void anArrayThatReflectionPutsInThePlaceOfAnUnlentOneIsLent()
      throws ReflectiveOperationException {
    stored.reopen();
    int[] mine = {1};
    try (Workspace workspace = stored.store.workspace()) {
      Ledger ledger = workspace.root("ledger", Ledger.class);
      assertThat(ledger.totals[0]).isZero();
      Ledger.class.getDeclaredField("totals").set(ledger, mine);
      workspace.commit();
      mine[0] = 2;
      workspace.commit();
    }

    write(it -> assertThat(it.totals[0]).isEqualTo(2));
  }

  @Test
  void aWorkerOfAParallelStreamMaySetAnElement() {
    stored.reopen();
    ForkJoinPool pool = new ForkJoinPool(1);

    write(it -> CompletableFuture.runAsync(() -> it.totals[0] = 7, pool).join());

    pool.shutdown();
    stored.reopen();
    write(it -> assertThat(it.totals[0]).isEqualTo(7));
  }
}
