package dev.holdfast.internal.engine;

import static dev.holdfast.internal.engine.Changes.always;
import static dev.holdfast.internal.engine.Changes.assertRefused;
import static dev.holdfast.internal.engine.Changes.change;
import static dev.holdfast.internal.engine.Changes.padding;
import static dev.holdfast.internal.engine.Changes.point;
import static dev.holdfast.internal.engine.Changes.set;
import static org.assertj.core.api.Assertions.assertThat;

import dev.holdfast.internal.store.collector.CollectionReport;
import dev.holdfast.internal.store.commit.ChangeSet;
import dev.holdfast.internal.store.error.ErrorCode;
import dev.holdfast.internal.store.object.StoredObject;
import dev.holdfast.internal.testing.SimulatedStorage;
import dev.holdfast.internal.testing.WriteFault;
import dev.holdfast.store.Value;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.nio.file.Path;
import java.time.Duration;
import java.time.Instant;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.stream.LongStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;
import org.junit.jupiter.params.provider.ValueSource;

class BackupTest {
  @RegisterExtension final SimulatedEngine sim = new SimulatedEngine();

  @Test
  void keepsIdsVersionsGarbageAndSettingsInANewEpoch() {
    sim.root("home", sim.node());
    sim.litter(3);
    sim.collect();
    long garbage = sim.node();
    String transaction = sim.begin();
    long staged = sim.stage(transaction, change().create("it", "Late", Map.of())).get("it");
    sim.commit(set(garbage, "n", 1));
    sim.commit(transaction, change().root("late", Value.ref(staged)));
    long uncommitted = sim.stage(sim.begin(), change().create("it", "No", Map.of())).get("it");
    sim.configure(settings -> settings.withThrottle(7, 9));

    SimulatedEngine copy = Backed.restore(Backed.up(sim));

    assertThat(Backed.contents(copy)).hasSize(5).isEqualTo(Backed.contents(sim));
    assertThat(copy.read(staged).version()).isEqualTo(sim.engine.info().seq());
    assertThat(copy.engine.info().epoch()).isNotEqualTo(sim.engine.info().epoch());
    assertThat(copy.engine.info().seq()).isEqualTo(sim.engine.info().seq());
    assertThat(copy.engine.info().partitionSize()).isEqualTo(SimulatedEngine.PARTITION_SIZE);
    assertThat(copy.status().settings()).isEqualTo(sim.status().settings());
    assertThat(copy.node()).isEqualTo(uncommitted + 1);
  }

  @Test
  void leavesReplicasAndKeysBehind() {
    ChangeSet changes = change().create("it", "Node", Map.of()).build();
    long seq = sim.engine.commit(changes, "key").seq();
    sim.send(sim.durableReplica(), 1);

    SimulatedEngine copy = Backed.restore(Backed.up(sim));

    assertThat(copy.engine.replicas()).isEmpty();
    assertThat(copy.engine.commit(changes, "key").seq()).isEqualTo(seq + 1);
  }

  @Test
  void partitionCollectedRightAfterARestoreKeepsWhatOthersReferTo() {
    long far = sim.nodeInNextPartition();
    sim.node();
    sim.nextPartition();
    long holder = sim.root("home", far);

    SimulatedEngine copy = Backed.restore(Backed.up(sim));

    assertThat(copy.collectPartition(1).reclaimed()).isEqualTo(1);
    assertThat(copy.collectPartition(2).reclaimed()).isZero();
    copy.assertStoresOnly(far, holder);
  }

  @ParameterizedTest
  @ValueSource(ints = {0, 1, 2, 25, 45})
  void isOneSnapshotWhateverIsCommittedAndCollectedMeanwhile(int write) {
    sim.restartWith(settings -> settings.withSnapshotBytes(1).withStepObjects(4));
    long[] ids = LongStream.range(0, 12).map(i -> sim.create(padding(100_000))).toArray();
    long holder = sim.root("home", ids);
    List<StoredObject> before = Backed.contents(sim);

    byte[] file =
        Backed.up(
            sim,
            write,
            () -> {
              for (int i = 0; i < ids.length; i += 2) {
                sim.commit(set(ids[i], "n", 1));
                sim.commit(always(ids[i]).withSet("newName", Value.ref(sim.node())));
              }
              sim.commit(point(holder));
              assertThat(sim.collect().reclaimed()).isEqualTo(18);
            });

    assertThat(Backed.contents(Backed.restore(file))).isEqualTo(before);
    sim.passSeconds(2);
    sim.assertStoresOnly(holder);
  }

  @Test
  void restoresWhenTakenAtAnyStepOfACollection() {
    int steps =
        SimulatedEngine.forEachStep(
            (source, step) -> {
              long kept = source.root("home");
              source.node(source.node(source.node(kept)));
              CompletableFuture<CollectionReport> collection = source.startCollection();
              boolean more = source.step(step, collection);
              SimulatedEngine copy =
                  Backed.restore(Backed.up(source, 0, () -> source.await(collection)));
              assertThat(copy.engine.info().objects()).isIn(1L, 4L);
              copy.collect();
              copy.assertStoresOnly(kept);
              return more;
            });
    assertThat(steps).isGreaterThan(10);
  }

  @ParameterizedTest
  @EnumSource
  void holdsNothingOfAWriteThatFailsMeanwhile(WriteFault.Effect effect) {
    long id = sim.root("home");
    List<StoredObject> before = Backed.contents(sim);

    byte[] file =
        Backed.up(
            sim,
            0,
            () -> {
              sim.storage.failNextWrite(WriteFault.unavailable(effect));
              sim.storage.failRecoveries(1);
              assertRefused(ErrorCode.UNAVAILABLE, () -> sim.commit(set(id, "n", 1)));
            });

    assertThat(Backed.contents(Backed.restore(file))).isEqualTo(before);
  }

  @Test
  void spoolWithoutRoomFailsTheBackupAndNoCommit(@TempDir Path directory) {
    sim.restartWith(settings -> settings.withScratchDirectory(directory.resolve("missing")));
    long id = sim.create(padding(2 << 20));

    assertRefused(
            ErrorCode.STORAGE_FULL, () -> Backed.up(sim, 0, () -> sim.commit(set(id, "n", 1))))
        .hasMessageContaining("the backup failed: there is no room for a temporary file");

    assertThat(sim.field(id, "n")).isEqualTo(Value.of(1));
    sim.collect();
    sim.assertStoresOnly();
  }

  @Test
  void stalledClientHoldsTheSweepForTenMinutes() {
    long id = sim.node();
    Runnable stall =
        () -> {
          sim.collect();
          sim.passSeconds(599);
          assertThat(sim.storage.recordIds()).contains(id);
          sim.passSeconds(5);
          sim.assertStoresOnly();
        };

    assertRefused(ErrorCode.EXPIRED, () -> Backed.up(sim, 0, stall))
        .hasMessageContaining("nothing was read of it for 10 minutes");
  }

  @Test
  void slowClientMayTakeAsLongAsItLikes() throws IOException {
    sim.create(padding(100_000));
    Instant start = sim.clock.instant();
    ByteArrayOutputStream file =
        new ByteArrayOutputStream() {
          @Override
          public void write(byte[] bytes, int offset, int length) {
            sim.passSeconds(500);
            super.write(bytes, offset, length);
          }
        };

    sim.engine.backUp(file);

    assertThat(Duration.between(start, sim.clock.instant())).isGreaterThan(Duration.ofHours(1));
    assertThat(Backed.restore(file.toByteArray()).engine.info().objects()).isEqualTo(1);
  }

  @Test
  void damagedRecordFailsTheBackupAndFreesTheSweep() {
    long id = sim.node();
    sim.storage.corruptRecord(id);

    assertRefused(ErrorCode.CORRUPT, () -> Backed.up(sim)).hasMessageContaining("object " + id);

    sim.collect();
    sim.assertStoresOnly();
  }

  @Test
  void largeStoreIsRestoredInSeveralBatchesAndOpensOnlyWhenWhole() {
    sim.restartWith(settings -> settings.withStepObjects(4_096));
    sim.litter(20_000);
    byte[] file = Backed.up(sim);
    SimulatedStorage storage = new SimulatedStorage();
    storage.failWrite(2, WriteFault.full(WriteFault.Effect.ABSENT));

    assertRefused(ErrorCode.STORAGE_FULL, () -> Backed.restore(file, storage));

    assertRefused(ErrorCode.CORRUPT, () -> new SimulatedEngine().open(storage.crash()));
    assertThat(Backed.restore(file).engine.info().objects()).isEqualTo(20_000);
  }
}
