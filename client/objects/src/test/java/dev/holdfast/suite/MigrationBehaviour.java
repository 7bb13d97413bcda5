package dev.holdfast.suite;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.holdfast.Blob;
import dev.holdfast.ConflictException;
import dev.holdfast.Holdfast;
import dev.holdfast.MigrationStep;
import dev.holdfast.Options;
import dev.holdfast.OutcomeUnknownException;
import dev.holdfast.OutdatedException;
import dev.holdfast.Persistent;
import dev.holdfast.PersistentList;
import dev.holdfast.PersistentMap;
import dev.holdfast.PersistentSet;
import dev.holdfast.Workspace;
import dev.holdfast.internal.store.commit.ChangeSet;
import dev.holdfast.internal.store.error.CommitInDoubtException;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.Semaphore;
import java.util.concurrent.atomic.AtomicLong;
import java.util.function.Consumer;
import java.util.function.Supplier;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;

/** Steps that run once for each object. {@link #store} is a program that has no migrations. */
abstract class MigrationBehaviour extends Behaviour {
  private static final int COUNT = 1_200;
  private static final MigrationStep<Ware> CENTS =
      MigrationStep.of("cents", Ware.class, ware -> ware.price *= 100);
  private static final Options NEW = Options.defaults().withMigration(CENTS);

  @Persistent
  static class Ware {
    long price;
    String label = "";
    Ware next;

    Ware(long price) {
      this.price = price;
    }
  }

  @Persistent
  static class FragileWare extends Ware {
    FragileWare(long price) {
      super(price);
    }
  }

  @Persistent
  static class WareList {
    final PersistentList<Ware> wares = new PersistentList<>();
    final PersistentSet<Ware> set = new PersistentSet<>();
    final PersistentMap<String, List<Ware>> map = new PersistentMap<>();
    Blob picture;
  }

  private static WareList catalog(Workspace ws) {
    return ws.root("catalog", WareList.class);
  }

  private static Ware ware(Workspace ws, int index) {
    return catalog(ws).wares.get(index);
  }

  private void fill(int count) {
    store.write(
        ws -> {
          ws.setRoot("catalog", new WareList());
          IntStream.range(0, count).forEach(i -> catalog(ws).wares.add(new Ware(7)));
        });
  }

  private List<Long> prices() {
    return readAfresh(ws -> catalog(ws).wares.stream().map(ware -> ware.price).toList());
  }

  private long idOf(int index) {
    return store.read(ws -> ws.idOf(ware(ws, index)).orElseThrow());
  }

  @Test
  void runsOnceForEachObjectAndTellsItsProgress() {
    fill(COUNT);
    List<MigrationStep.Progress> seen = new ArrayList<>();

    assertThat(another(NEW).migrate(seen::add)).isEqualTo(COUNT);

    assertThat(seen)
        .hasSizeBetween(2, 9)
        .last()
        .isEqualTo(new MigrationStep.Progress("cents", COUNT, COUNT));
    assertThat(another(NEW).migrate()).isZero();
    assertThat(prices()).hasSize(COUNT).containsOnly(700L);
  }

  @Test
  void reachesSubclassesChainsAndCollectionsButNoGarbage() {
    fill(1);
    store.write(
        ws -> {
          catalog(ws).set.add(new FragileWare(1));
          catalog(ws).map.put("key", List.of(new Ware(2)));
          catalog(ws).picture = Blob.of(new byte[100_000]);
          Ware last = ware(ws, 0);
          for (int i = 0; i < 3_000; i++) {
            last.next = new Ware(3);
            last = last.next;
          }
          ws.setRoot("garbage", new Ware(4));
        });
    store.write(ws -> ws.setRoot("garbage", null));
    reopen(NEW);

    assertThat(store.migrate()).isEqualTo(3_003);

    assertThat(wire.fetched()).hasSizeLessThan(40);
    List<Long> nested =
        readAfresh(
            ws ->
                List.of(
                    catalog(ws).set.iterator().next().price,
                    catalog(ws).map.get("key").get(0).price));
    assertThat(nested).containsExactly(100L, 200L);
  }

  @Test
  void leavesAloneWhatAProgramWithTheStepCreates() {
    fill(1);
    Holdfast updated = another(NEW);
    updated.write(ws -> catalog(ws).wares.addAll(List.of(new Ware(250), new FragileWare(350))));
    store.write(ws -> ware(ws, 1).label = "an old program keeps the mark");

    assertThat(updated.migrate()).isEqualTo(1);
    assertThat(prices()).containsExactly(700L, 250L, 350L);
  }

  @Test
  void resumesAfterACrashThatHidABatchsOutcome() {
    fill(COUNT);
    reopen(NEW.withPatience(Duration.ZERO));
    wire.onNext("commit", Supplier::get);
    wire.onNext(
        "commit",
        call -> {
          call.get();
          wire.cut();
          throw new CommitInDoubtException("the test has lost the answer", null);
        });
    assertThatThrownBy(store::migrate).isInstanceOf(OutcomeUnknownException.class);
    store.close();
    backend.restart();
    long left = prices().stream().filter(price -> price == 7).count();

    assertThat(another(NEW).migrate()).isEqualTo(left).isBetween(1L, COUNT / 2L);
    assertThat(prices()).containsOnly(700L);
  }

  @Test
  void twoProgramsThatMigrateAtOnceRunEachStepOnce() {
    fill(COUNT);
    reopen(NEW);
    AtomicLong byOther = new AtomicLong();
    wire.onNext("commit", Supplier::get);
    wire.onNext(
        "commit",
        call -> {
          byOther.set(another(NEW).migrate());
          return call.get();
        });

    long byThis = store.migrate();

    assertThat(List.of(byThis, byOther.get())).allMatch(count -> count > 0);
    assertThat(byThis + byOther.get()).isEqualTo(COUNT);
    assertThat(prices()).containsOnly(700L);
  }

  @Test
  void aConflictRepeatsOnlyItsBatchWhichShrinks() {
    fill(COUNT);
    Holdfast editor = another(Options.defaults());
    reopen(NEW);
    wire.onNext("commit", Supplier::get);
    for (int i = 0; i < 3; i++) {
      wire.onNext(
          "commit",
          call -> {
            List<ChangeSet> commits = wire.commits();
            long id = commits.get(commits.size() - 1).update().get(0).id();
            editor.write(ws -> ws.find(id, Ware.class).price++);
            return call.get();
          });
    }

    assertThat(store.migrate()).isEqualTo(COUNT);

    assertThat(wire.commits().stream().map(commit -> commit.update().size()))
        .startsWith(512, 512, 256, 128, 64, 128);
    assertThat(prices().stream().filter(price -> price != 700)).containsExactly(1_000L);
  }

  @Test
  void findsAnObjectThatMovesBehindTheWalkWhileItsSnapshotIsLost() {
    fill(2);
    store.write(ws -> ware(ws, 0).next = new Ware(9));
    store.write(ws -> ws.setRoot("collected", new Ware(1)));
    reopen(NEW);
    wire.onNext("fetch", Supplier::get);
    wire.onNext(
        "fetch",
        call -> {
          writeElsewhere(
              ws -> {
                ws.setRoot("moved", ware(ws, 0).next);
                ws.setRoot("collected", null);
                ware(ws, 0).next = null;
              });
          service.rollback(wire.transaction());
          assertThat(backend.collect()).isEqualTo(1);
          return call.get();
        });

    assertThat(store.migrate()).isEqualTo(3);
    assertThat(store.<Long>read(ws -> ws.root("moved", Ware.class).price)).isEqualTo(900);
  }

  @Test
  void aLaterRunReadsWhatHasChangedAndFindsWhatWasLinkedAgain() {
    fill(COUNT);
    Holdfast old = another(Options.defaults());
    Ware unlinked = old.writeAndGet(ws -> catalog(ws).wares.remove(0));
    reopen(NEW);
    store.migrate();
    store.migrate();
    old.write(ws -> catalog(ws).wares.addAll(List.of(unlinked, new Ware(7))));
    wire.clear();

    assertThat(store.migrate()).isEqualTo(2);

    assertThat(wire.fetched().stream().mapToInt(List::size).sum()).isLessThan(COUNT / 10);
    assertThat(prices()).containsOnly(700L);
  }

  @Test
  void keepsMigratingWhatAnOldProgramAdds() throws InterruptedException {
    fill(1);
    reopen(NEW);
    Semaphore commits = new Semaphore(0);
    for (int i = 0; i < 2; i++) {
      wire.onNext(
          "commit",
          call -> {
            Object result = call.get();
            commits.release();
            return result;
          });
    }
    closing(store.keepMigrating());
    commits.acquire();

    writeElsewhere(ws -> catalog(ws).wares.add(new Ware(8)));

    commits.acquire();
    assertThat(prices()).containsExactly(700L, 800L);
  }

  @Test
  void runsStepsInOrder() {
    fill(2);
    Options two = NEW.withMigration(MigrationStep.of("fee", Ware.class, ware -> ware.price += 5));
    another(NEW).write(ws -> catalog(ws).wares.add(new Ware(250)));

    assertThat(another(two).migrate()).isEqualTo(5);
    assertThat(prices()).containsExactly(705L, 705L, 255L);
  }

  @Test
  void aStepSeesOtherObjectsAfterTheirEarlierSteps() {
    fill(1);
    MigrationStep<WareList> total =
        MigrationStep.of(
            "total", WareList.class, list -> list.set.add(new Ware(list.wares.get(0).price)));

    another(NEW.withMigration(total)).write(ws -> catalog(ws).map.put("key", List.of()));

    assertThat(
            this.<List<Long>>readAfresh(
                ws -> catalog(ws).set.stream().map(it -> it.price).toList()))
        .containsExactly(700L);
  }

  @Test
  void aWriteMigratesWhatItUsesFirst() {
    fill(3);
    reopen(NEW);

    store.write(ws -> ware(ws, 0).price = ware(ws, 1).price + 50);

    assertThat(prices()).containsExactly(750L, 700L, 7L);
    assertThat(store.migrate()).isEqualTo(1);
    assertThat(prices()).containsExactly(750L, 700L, 700L);
  }

  @Test
  void aWriteThatFailsOverAnUnmigratedObjectRunsAgain() {
    fill(1);
    reopen(
        Options.defaults()
            .withMigration(MigrationStep.of("next", Ware.class, it -> it.next = new Ware(0))));

    store.write(ws -> ware(ws, 0).next.price = 5);

    assertThat(this.<Long>readAfresh(ws -> ware(ws, 0).next.price)).isEqualTo(5);
    assertThat(store.migrate()).isZero();
  }

  @Test
  void aLongLivedWorkspaceConflictsOnceOverAnUnmigratedObject() {
    fill(1);
    Workspace ws = closing(another(NEW).workspace());
    ware(ws, 0).price += 50;
    assertThatThrownBy(ws::commit)
        .isInstanceOf(ConflictException.class)
        .hasMessageContaining("\"cents\"");

    ware(ws, 0).price += 50;
    ws.commit();

    assertThat(prices()).containsExactly(750L);
  }

  @Test
  void aStepThatThrowsNamesItsObjectAndLeavesItAsItWas() {
    fill(5);
    store.write(ws -> ware(ws, 2).label = "broken");
    Consumer<Ware> step =
        ware -> {
          ware.price *= 100;
          if (ware.label.equals("broken")) {
            throw new IllegalStateException("no such label");
          }
        };
    Holdfast updated =
        another(Options.defaults().withMigration(MigrationStep.of("cents", Ware.class, step)));

    assertThatThrownBy(updated::migrate)
        .hasMessageContainingAll("\"cents\"", "object " + idOf(2) + ",", "Ware", "no such label")
        .hasCauseInstanceOf(IllegalStateException.class);

    assertThat(prices()).containsExactly(700L, 700L, 7L, 700L, 700L);
    store.write(ws -> ware(ws, 2).label = "mended");
    assertThat(updated.migrate()).isEqualTo(1);
    assertThat(prices()).containsOnly(700L);
  }

  @Test
  void aStepThatMakesAnObjectTooLargeNamesThatObject() {
    fill(3);
    store.write(ws -> ware(ws, 1).label = "x");
    Consumer<Ware> step = ware -> ware.label = ware.label.repeat(17 << 20);

    assertThatThrownBy(
            another(Options.defaults().withMigration(MigrationStep.of("long", Ware.class, step)))
                ::migrate)
        .hasMessageContaining("failed for object " + idOf(1) + ",");
  }

  @Test
  void marksObjectsWhoseChangesWereSwappedOut() {
    fill(300);
    Consumer<Ware> step = ware -> ware.label += "x".repeat(4_000);
    Options small =
        Options.defaults()
            .withMemoryBytes(1 << 16)
            .withMigration(MigrationStep.of("long", Ware.class, step));

    assertThat(another(small).migrate()).isEqualTo(300);

    assertThat(another(small).migrate()).isZero();
    assertThat(
            this.<List<Integer>>readAfresh(
                ws -> catalog(ws).wares.stream().map(it -> it.label.length()).toList()))
        .containsOnly(4_000);
  }

  @Test
  void anOldWriteToAFieldThatWasConvertedInPlaceIsSettled() {
    fill(2);
    Holdfast updated =
        another(
            Options.defaults()
                .withMigration(
                    CENTS.converting(
                        List.of("price"), List.of("price"), ware -> ware.label = "check")));
    updated.migrate();
    updated.write(ws -> ware(ws, 0).price = 850);
    store.write(ws -> ware(ws, 1).price = 9);

    assertThat(updated.migrate()).isEqualTo(1);

    assertThat(prices()).containsExactly(850L, 9L);
    assertThat(this.<List<String>>readAfresh(ws -> List.of(ware(ws, 0).label, ware(ws, 1).label)))
        .containsExactly("", "check");
    assertThat(updated.migrate()).isZero();
  }

  @Test
  void refusesMigrationsThatCannotWork() {
    assertThatThrownBy(() -> MigrationStep.of("two words", Ware.class, ware -> {}))
        .hasMessageContaining("name");
    assertThatThrownBy(() -> NEW.withMigration(CENTS)).hasMessageContaining("twice");
    assertThatThrownBy(
            () -> another(NEW.withMigration(MigrationStep.of("text", String.class, it -> {}))))
        .hasMessageContainingAll("\"text\"", "not a persistent class");
    MigrationStep<Ware> misspelt = CENTS.converting(List.of("prize"), List.of("price"), ware -> {});
    assertThatThrownBy(() -> another(Options.defaults().withMigration(misspelt)))
        .hasMessageContainingAll("\"prize\"", "price, label");
    assertThatThrownBy(() -> store.write(ws -> store.migrate())).hasMessageContaining("outside");
  }

  @Test
  void anOutdatedProgramReadsButDoesNotWriteOrRetry() {
    fill(1);
    Holdfast updated = another(NEW.withModelVersion(2));
    assertThatThrownBy(() -> updated.demandModelVersion(3))
        .hasMessageContaining("withModelVersion");
    updated.demandModelVersion(2);
    wire.clear();

    assertThatThrownBy(() -> store.write(ws -> ware(ws, 0).price = 1))
        .isInstanceOf(OutdatedException.class);

    assertThat(wire.commits()).hasSize(1);
    assertThat(store.leastModelVersion()).isEqualTo(2);
    assertThat(prices()).containsExactly(7L);
    Holdfast between = another(NEW.withModelVersion(1));
    assertThatThrownBy(between::migrate).isInstanceOf(OutdatedException.class);
    assertThatThrownBy(() -> between.demandModelVersion(1)).isInstanceOf(OutdatedException.class);
    assertThat(updated.migrate()).isEqualTo(1);
  }

  @Test
  void eachStageOfALargeWriteCarriesTheModelVersion() {
    reopen(Options.defaults().withModelVersion(2).withMemoryBytes(1 << 20));
    store.demandModelVersion(2);

    store.write(ws -> ws.setRoot("picture", Blob.of(new byte[5 << 20])));

    assertThat(wire.stages()).isNotEmpty().allMatch(stage -> stage.model().orElse(0) == 2);
  }
}
