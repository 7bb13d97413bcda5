package dev.holdfast.internal.engine.migration;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.holdfast.internal.store.error.CommitInDoubtException;
import dev.holdfast.internal.store.spi.PersistenceManager;
import dev.holdfast.internal.store.spi.StorageException;
import dev.holdfast.internal.store.spi.WriteBatch;
import dev.holdfast.internal.testing.SimulatedStorage;
import dev.holdfast.internal.testing.WriteFault;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Random;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.function.BooleanSupplier;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;
import org.junit.jupiter.params.provider.ValueSource;

class StorageMoveTest {
  private static final int RECORDS = 5_000;

  private final SimulatedStorage source = new SimulatedStorage();
  private final SimulatedStorage target = new SimulatedStorage();
  private final MovableStorage storage = new MovableStorage(source);

  /** Gets every write that the storage should end up with. */
  private final SimulatedStorage expected = new SimulatedStorage();

  private Runnable recordSwitch = () -> {};
  private BooleanSupplier isSwitched = () -> false;
  private final StorageMove move =
      new StorageMove(
          storage,
          new StorageMove.SwitchRecord() {
            @Override
            public void recordSwitch() {
              recordSwitch.run();
            }

            @Override
            public boolean isSwitched() {
              return isSwitched.getAsBoolean();
            }
          },
          Duration.ZERO);

  @BeforeEach
  void fill() {
    WriteBatch batch = new WriteBatch();
    for (int i = 0; i < RECORDS; i++) {
      batch.putRecord(i, new byte[] {1}).putEntry("key/" + i, new byte[] {1});
    }
    write(batch);
  }

  @AfterEach
  void keptToTheContract() {
    assertThat(source.violations()).isEmpty();
    assertThat(target.violations()).isEmpty();
  }

  @ParameterizedTest
  @ValueSource(ints = {1, 2})
  void carriesOverWhatIsWrittenBetweenAnyTwoSteps(int seed) {
    Random random = new Random(seed);
    Runnable client =
        () -> {
          if (move.progress().phase() != StorageMove.Phase.SWITCHING) {
            WriteBatch batch = new WriteBatch();
            for (int i = 0; i < 100; i++) {
              byte[] value = new byte[random.nextInt(500) == 0 ? 1 << 20 : 1];
              value[0] = (byte) random.nextInt();
              batch.putRecord(random.nextInt(2 * RECORDS), value);
              batch.putEntry("key/" + random.nextInt(2 * RECORDS), value);
              batch.deleteRecord(random.nextInt(RECORDS));
              batch.deleteEntry("key/" + random.nextInt(RECORDS));
            }
            write(batch);
          }
        };
    target.afterWrite(batch -> client.run());
    // Between the reading of a page and of its copy.
    AtomicInteger reads = new AtomicInteger();
    target.beforeRead(
        () -> {
          if (move.progress().phase() == StorageMove.Phase.CHECKING
              && reads.incrementAndGet() <= 8) {
            client.run();
          }
        });

    move.run(target);

    assertThat(expected.writes()).isGreaterThan(20);
    assertMoved();
  }

  @ParameterizedTest
  @EnumSource
  void carriesOverWhatRecoveryMakesOfAFailedWrite(WriteFault.Effect effect) {
    WriteBatch batch = change();
    source.failNextWrite(WriteFault.unavailable(effect));
    assertThatThrownBy(() -> storage.write(batch)).isInstanceOf(StorageException.class);
    if (effect == WriteFault.Effect.APPLIED) {
      expected.write(batch);
    }

    move.run(target);

    storage.recover();
    assertMoved();
  }

  @Test
  void writesWaitForTheSwitchAndReadsDoNot() throws InterruptedException {
    Thread writer = new Thread(() -> write(change()));
    long writes = source.writes();
    recordSwitch =
        () -> {
          writer.start();
          while (writer.getState() != Thread.State.WAITING && writer.isAlive()) {
            Thread.onSpinWait();
          }
          assertThat(CompletableFuture.supplyAsync(() -> storage.readEntry("key/1")).join())
              .containsExactly(1);
        };

    move.run(target);

    writer.join();
    assertThat(source.writes()).isEqualTo(writes);
    assertMoved();
  }

  @Test
  void oldCopyStaysOpenForAReadInFlight() throws InterruptedException {
    Thread mover = new Thread(() -> move.run(target));
    AtomicBoolean first = new AtomicBoolean(true);
    source.beforeRead(
        () -> {
          if (first.getAndSet(false)) {
            mover.start();
            while (mover.getState() != Thread.State.WAITING && mover.isAlive()) {
              Thread.onSpinWait();
            }
            assertThat(source.isClosed()).isFalse();
          }
        });

    assertThat(storage.readEntry("key/1")).containsExactly(1);

    mover.join();
    assertMoved();
  }

  @ParameterizedTest
  @ValueSource(booleans = {true, false})
  void writesNothingWhileTheOutcomeOfTheSwitchIsUnknown(boolean happened) {
    AtomicInteger questions = new AtomicInteger();
    recordSwitch = StorageMoveTest::failCatalog;
    isSwitched =
        () -> {
          assertThatThrownBy(() -> storage.write(change()))
              .hasMessageContaining("until the catalog");
          storage.recover();
          assertThat(dump(storage)).isEqualTo(dump(expected));
          if (questions.incrementAndGet() < 3) {
            failCatalog();
          }
          return happened;
        };

    if (happened) {
      move.run(target);
      assertMoved();
    } else {
      assertThatThrownBy(() -> move.run(target)).hasMessage("the catalog is away");
      assertStayed();
    }
    assertThat(questions).hasValue(3);
  }

  @Test
  void staysFrozenIfCancelledWhileTheOutcomeIsUnknown() {
    recordSwitch = StorageMoveTest::failCatalog;
    isSwitched =
        () -> {
          move.cancel();
          failCatalog();
          return false;
        };

    assertThatThrownBy(() -> move.run(target)).isInstanceOf(CommitInDoubtException.class);

    assertThat(storage.isFrozen()).isTrue();
    assertThatThrownBy(() -> storage.write(change())).isInstanceOf(StorageException.class);
    assertThat(dump(target.crash())).isEqualTo(dump(expected));
  }

  @Test
  void cancellingLeavesTheSourceInUse() {
    target.afterWrite(batch -> move.cancel());

    assertThatThrownBy(() -> move.run(target)).hasMessageContaining("stopping");

    assertThat(target.writes()).isEqualTo(1);
    assertStayed();
  }

  @Test
  void fullTargetLeavesTheSourceInUse() {
    target.failWrite(2, WriteFault.full(WriteFault.Effect.ABSENT));

    assertThatThrownBy(() -> move.run(target)).hasMessageContaining("full");

    assertStayed();
  }

  @ParameterizedTest
  @ValueSource(strings = {"lost", "changed", "extra", "entry", "late"})
  void refusesATargetThatDoesNotKeepWhatItIsGiven(String fault) {
    if (fault.equals("extra")) {
      target.write(new WriteBatch().putRecord(RECORDS + 7, new byte[] {1}));
    }
    target.afterWrite(
        batch -> {
          if (batch.entries().containsKey("key/999")) {
            switch (fault) {
              case "lost" -> target.dropRecord(4_500);
              case "changed" -> target.corruptRecord(17);
              case "entry" -> target.corruptEntry("key/999");
              default -> write(new WriteBatch().putEntry("late", new byte[] {1}));
            }
          } else if (fault.equals("late") && batch.entries().containsKey("late")) {
            target.corruptEntry("late");
          }
        });
    recordSwitch = StorageMoveTest::failCatalog;

    assertThatThrownBy(() -> move.run(target)).hasMessageContaining("does not give back");

    assertStayed();
  }

  private static void failCatalog() {
    throw StorageException.unavailable("the catalog is away", null);
  }

  private static WriteBatch change() {
    return new WriteBatch().putRecord(1, new byte[] {2}).deleteRecord(2).deleteEntry("key/2");
  }

  private void write(WriteBatch batch) {
    storage.write(batch);
    expected.write(batch);
  }

  private void assertMoved() {
    write(new WriteBatch().putRecord(3, new byte[] {3}));
    assertThat(source.isClosed()).isTrue();
    assertThat(dump(target.crash())).isEqualTo(dump(expected));
  }

  private void assertStayed() {
    write(change());
    assertThat(target.isClosed()).isTrue();
    assertThat(dump(source.crash())).isEqualTo(dump(expected));
  }

  private static List<String> dump(PersistenceManager storage) {
    List<String> all = new ArrayList<>();
    storage.scanRecords(
        0, Long.MAX_VALUE, (id, value) -> all.add(id + "=" + Arrays.hashCode(value)));
    storage.scanEntries("", "~", (key, value) -> all.add(key + "=" + Arrays.hashCode(value)));
    return all;
  }
}
