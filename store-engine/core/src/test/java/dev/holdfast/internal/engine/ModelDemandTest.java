package dev.holdfast.internal.engine;

import static dev.holdfast.internal.engine.Changes.assertRefused;
import static dev.holdfast.internal.engine.Changes.change;
import static org.assertj.core.api.Assertions.assertThat;

import dev.holdfast.internal.engine.backup.Salvage;
import dev.holdfast.internal.engine.format.StoreHeader;
import dev.holdfast.internal.store.commit.ChangeSet;
import dev.holdfast.internal.store.commit.CommitResult;
import dev.holdfast.internal.store.error.ErrorCode;
import dev.holdfast.internal.testing.SimulatedStorage;
import dev.holdfast.store.Value;
import java.util.OptionalInt;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;

class ModelDemandTest {
  @RegisterExtension final SimulatedEngine sim = new SimulatedEngine();

  private static final ChangeSet EDIT = change().root("a", Value.of(1)).build();

  private static ChangeSet ofModel(int version) {
    return EDIT.withModel(OptionalInt.of(version));
  }

  private static int formatOf(SimulatedEngine store) {
    return store.storage.readEntry(StoreHeader.KEY)[0];
  }

  @Test
  void tellsAnOlderProgramToUpdateAndTakesTheSameCommitFromTheUpdatedOne() {
    sim.engine.demandModel(3);
    sim.crash();

    assertRefused(ErrorCode.OUTDATED, () -> sim.engine.commit(ofModel(2), "key"))
        .hasMessageContainingAll("version 2", "at least 3", "update the program");
    assertThat(sim.read(0).fields()).isEmpty();
    assertThat(sim.engine.commit(ofModel(3), "key").seq()).isEqualTo(1);
  }

  @Test
  void aRegisteredClientWithoutAModelHasVersionZeroAndOtherCallersAreNotChecked() {
    sim.engine.demandModel(1);

    assertRefused(ErrorCode.OUTDATED, () -> sim.engine.commit(EDIT.withReplica(sim.replica())));
    assertThat(sim.engine.commit(EDIT).seq()).isEqualTo(1);
  }

  @Test
  void checksStagesAndTheirCommit() {
    String transaction = sim.begin();
    sim.engine.stage(transaction, ofModel(1));
    sim.engine.demandModel(2);

    assertRefused(ErrorCode.OUTDATED, () -> sim.engine.stage(transaction, ofModel(1)));
    assertRefused(ErrorCode.OUTDATED, () -> sim.engine.commit(transaction, ofModel(1), null));
    assertThat(sim.read(0).fields()).isEmpty();
  }

  @Test
  void aStageOfAnOlderProgramIsNotCommittedUnderNoModel() {
    String transaction = sim.begin();
    sim.engine.stage(transaction, ofModel(1));
    sim.engine.demandModel(2);

    assertRefused(ErrorCode.OUTDATED, () -> sim.commit(transaction, change()));
  }

  @Test
  void aRepeatGetsItsAnswerInAnyModel() {
    CommitResult first = sim.engine.commit(ofModel(1), "key");
    sim.engine.demandModel(2);

    assertThat(sim.engine.commit(ofModel(1), "key")).isEqualTo(first);
    assertThat(sim.engine.commit(ofModel(2), "key")).isEqualTo(first);
  }

  @Test
  void theFirstDemandRaisesTheFormatForGood() {
    sim.engine.demandModel(0);
    assertThat(formatOf(sim)).isEqualTo(1);
    assertThat(formatOf(Backed.restore(Backed.up(sim)))).isEqualTo(1);

    sim.engine.demandModel(2);
    assertThat(formatOf(sim)).isEqualTo(2);
    sim.engine.demandModel(0);
    sim.crash();

    assertThat(formatOf(sim)).isEqualTo(2);
    assertThat(sim.engine.commit(ofModel(0)).seq()).isEqualTo(1);
  }

  @Test
  void aDemandThatIsNotWrittenDoesNotHold() {
    sim.storage.fillDisk();
    assertRefused(ErrorCode.STORAGE_FULL, () -> sim.engine.demandModel(2));
    sim.storage.heal();
    assertThat(sim.engine.leastModel()).isZero();

    sim.engine.demandModel(2);
    assertThat(formatOf(sim)).isEqualTo(2);
  }

  @Test
  void aBackupKeepsTheDemand() {
    sim.engine.demandModel(4);

    SimulatedEngine restored = Backed.restore(Backed.up(sim));

    assertThat(restored.engine.leastModel()).isEqualTo(4);
    assertThat(formatOf(restored)).isEqualTo(2);
  }

  @Test
  void aSalvageKeepsTheDemand() {
    sim.engine.demandModel(4);
    SimulatedStorage fresh = new SimulatedStorage();

    assertThat(new Salvage(sim.storage.copy(), () -> {}).into(fresh).problems()).isEmpty();
    sim.open(fresh.crash());

    assertThat(sim.engine.leastModel()).isEqualTo(4);
    assertThat(formatOf(sim)).isEqualTo(2);
  }

  @Test
  void refusesANegativeVersion() {
    assertRefused(ErrorCode.INVALID, () -> sim.engine.demandModel(-1));
  }
}
