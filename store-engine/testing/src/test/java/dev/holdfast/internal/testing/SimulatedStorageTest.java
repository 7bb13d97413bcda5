package dev.holdfast.internal.testing;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.holdfast.internal.store.spi.StorageException;
import dev.holdfast.internal.store.spi.WriteBatch;
import java.util.ArrayList;
import java.util.List;
import org.junit.jupiter.api.Test;

class SimulatedStorageTest {
  private final SimulatedStorage storage = new SimulatedStorage();

  @Test
  void failsOnlyTheChosenWriteAndThenInsistsOnRecovery() {
    storage.failWrite(2, WriteFault.full(WriteFault.Effect.ABSENT));
    put(1);
    assertThatThrownBy(() -> put(2)).hasMessageContaining("full");
    assertThatThrownBy(() -> put(3)).isInstanceOf(AssertionError.class);
    assertThat(storage.violations()).hasSize(1);
    storage.recover();
    put(4);
    assertThat(storage.recordIds()).containsExactly(1L, 4L);
    assertThat(storage.writes()).isEqualTo(3);
  }

  @Test
  void unsyncedBatchSurvivesACrashOnlyIfTheTestSaysSo() {
    failToPut(WriteFault.Effect.APPLIED);
    assertThat(storage.recordIds()).containsExactly(1L);
    assertThat(storage.crash().recordIds()).isEmpty();
    assertThat(storage.crashKeepingUnsynced().recordIds()).containsExactly(1L);
    assertThatThrownBy(() -> storage.readEntry("key")).isInstanceOf(StorageException.class);
  }

  @Test
  void recoverySyncsAnAppliedBatch() {
    failToPut(WriteFault.Effect.APPLIED);
    storage.failRecoveries(1);
    assertThatThrownBy(storage::recover).isInstanceOf(StorageException.class);
    storage.recover();
    assertThat(storage.crash().recordIds()).containsExactly(1L);
  }

  @Test
  void recoveryCanTakeABatchBack() {
    failToPut(WriteFault.Effect.APPLIED_UNTIL_RECOVERY);
    assertThat(storage.recordIds()).containsExactly(1L);
    storage.recover();
    assertThat(storage.recordIds()).isEmpty();
  }

  @Test
  void faultsLastUntilHealed() {
    storage.fillDisk();
    storage.failReads();
    for (int i = 0; i < 2; i++) {
      assertThatThrownBy(() -> put(1)).hasMessageContaining("full");
      assertThatThrownBy(() -> storage.readEntry("key")).hasMessageContaining("read failed");
      storage.recover();
    }
    storage.heal();
    put(1);
    storage.scanRecords(0, 9, (id, record) -> true);
    assertThat(storage.recordsRead()).isEqualTo(1);
  }

  @Test
  void damagesOneValue() {
    put(1);
    storage.write(new WriteBatch().putEntry("key", new byte[] {4}));
    storage.corruptEntry("key");
    storage.dropRecord(1);
    assertThat(storage.readEntry("key")).containsExactly(5);
    assertThat(storage.recordIds()).isEmpty();
  }

  @Test
  void hooksRunOnEitherSideOfTheChange() {
    List<Integer> counts = new ArrayList<>();
    storage.beforeWrite(batch -> counts.add(storage.recordIds().size()));
    storage.afterWrite(batch -> counts.add(storage.recordIds().size()));
    put(1);
    assertThat(counts).containsExactly(0, 1);
  }

  private void failToPut(WriteFault.Effect effect) {
    storage.failNextWrite(WriteFault.unavailable(effect));
    assertThatThrownBy(() -> put(1)).isInstanceOf(StorageException.class);
  }

  private void put(long id) {
    storage.write(new WriteBatch().putRecord(id, new byte[] {1}));
  }
}
