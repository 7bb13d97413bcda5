package dev.holdfast.internal.engine;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.catchThrowableOfType;

import dev.holdfast.internal.engine.space.DiskReserve;
import dev.holdfast.internal.store.commit.ChangeSet;
import dev.holdfast.internal.store.commit.Transaction;
import dev.holdfast.internal.store.error.ErrorCode;
import dev.holdfast.internal.store.error.StoreException;
import dev.holdfast.internal.store.spi.WriteBatch;
import dev.holdfast.internal.testing.SimulatedStorage;
import dev.holdfast.store.Value;
import java.nio.file.Path;
import java.time.Instant;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CopyOnWriteArrayList;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class DiskReserveTest {
  private static final long BYTES = 1 << 20;

  @TempDir Path directory;

  private final SimulatedStorage storage = new SimulatedStorage();
  private long free = 100 * BYTES;
  private Instant now = Instant.EPOCH;

  @Test
  void aFullDiskTakesOnlyWhatFreesSpaceUntilThereIsRoomAgain() {
    DiskReserve reserve = reserve(Long.MAX_VALUE);
    try (Engine engine = Engine.open(reserve.guard(storage), 64)) {
      engine.commit(Changes.nodes("n", 1).root("big", Value.newRef("n0")).build());
      assertThat(directory.resolve("reserve")).hasSize(BYTES);

      setFree(0);
      assertThat(reserve.isSpent()).isTrue();
      assertThat(directory.resolve("reserve")).hasSize(BYTES / 32);
      setFree(BYTES);
      assertFull(() -> engine.commit(Changes.nodes("more", 1).build()));
      assertFull(() -> engine.commit(Changes.change().root("text", Value.of("x")).build()));
      String transaction = engine.begin(Transaction.DEFAULT_LEASE).id();
      assertFull(() -> engine.stage(transaction, Changes.nodes("staged", 1).build()));
      engine.rollback(transaction);
      engine.commit(Changes.change().root("big", Value.NULL).build());
      assertThat(engine.collector().collect().join().reclaimed()).isEqualTo(1);

      setFree(2 * BYTES);
      engine.commit(Changes.nodes("more", 1).build());
      assertThat(directory.resolve("reserve")).hasSize(BYTES);
    }
  }

  @Test
  void onReserveASweepDeletesLittleAtATime() {
    try (Engine engine = Engine.open(reserve(0).guard(storage), 64)) {
      ChangeSet.Builder large = Changes.change();
      for (int i = 0; i < 5; i++) {
        large.create("n" + i, "Node", Map.of("data", new Value.Bytes(new byte[256 << 10])));
      }
      engine.commit(large.build());
      setFree(0);
      List<Integer> deleted = new CopyOnWriteArrayList<>();
      storage.beforeWrite(batch -> deleted.add(batch.records().deletedIds().length));

      assertThat(engine.collector().collect().join().reclaimed()).isEqualTo(5);

      assertThat(deleted).containsOnly(0, 1);
    }
  }

  @Test
  void aWriteThatFindsNoRoomSpendsItWhateverTheDiskSays() {
    DiskReserve reserve = reserve(Long.MAX_VALUE);
    assertThat(reserve.isSpent()).isFalse();
    storage.fillDisk();

    assertFull(() -> reserve.guard(storage).write(new WriteBatch().putEntry("a", new byte[1])));

    assertThat(reserve.isSpent()).isTrue();
    reserve.spendAll();
    assertThat(directory.resolve("reserve")).isEmptyFile();
  }

  @Test
  void mayWaitUntilSpaceGetsShort() {
    DiskReserve reserve = reserve(10 * BYTES);
    assertThat(reserve.isSpent()).isFalse();
    assertThat(directory).isEmptyDirectory();

    setFree(9 * BYTES);

    assertThat(reserve.isSpent()).isFalse();
    assertThat(directory.resolve("reserve")).hasSize(BYTES);
  }

  private DiskReserve reserve(long neededBelow) {
    return new DiskReserve(directory, BYTES, neededBelow, () -> free, () -> now);
  }

  private void setFree(long bytes) {
    free = bytes;
    now = now.plusSeconds(2);
  }

  private static void assertFull(Runnable call) {
    assertThat(catchThrowableOfType(StoreException.class, call::run).code())
        .isEqualTo(ErrorCode.STORAGE_FULL);
  }
}
