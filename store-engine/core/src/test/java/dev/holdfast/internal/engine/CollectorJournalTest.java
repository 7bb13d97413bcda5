package dev.holdfast.internal.engine;

import static dev.holdfast.internal.engine.Changes.assertRefused;
import static dev.holdfast.internal.engine.Changes.padding;
import static dev.holdfast.internal.store.collector.CollectionReport.Outcome.CANCELLED;
import static dev.holdfast.internal.store.collector.CollectionReport.Outcome.COMPLETED;
import static dev.holdfast.internal.store.collector.CollectionReport.Outcome.FAILED;
import static dev.holdfast.internal.store.collector.CollectionRequest.ofPartition;
import static dev.holdfast.internal.store.error.ErrorCode.CONFLICT;
import static dev.holdfast.internal.store.error.ErrorCode.CORRUPT;
import static dev.holdfast.internal.store.error.ErrorCode.INVALID;
import static dev.holdfast.internal.store.error.ErrorCode.STORAGE_FULL;
import static org.assertj.core.api.Assertions.assertThat;

import dev.holdfast.internal.store.collector.CollectionReport;
import dev.holdfast.internal.store.collector.CollectorSettings;
import java.time.Duration;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;

class CollectorJournalTest {
  @RegisterExtension final SimulatedEngine sim = new SimulatedEngine();

  @Test
  void settingsSurviveACrash() {
    CollectorSettings settings =
        new CollectorSettings(false, true, 7, 93, Duration.ofSeconds(5), Duration.ofDays(300));
    sim.configure(old -> settings);
    sim.crash();
    assertThat(sim.status().settings()).isEqualTo(settings);
    assertRefused(CONFLICT, sim::collect);
  }

  @Test
  void settingsThatAreRefusedOrCannotBeStoredChangeNothing() {
    CollectorSettings before = sim.status().settings();
    assertRefused(INVALID, () -> sim.configure(settings -> settings.withThrottle(0, 100)))
        .hasMessage("busyPercent is 0; it must be from 1 to 100");
    sim.storage.fillDisk();
    assertRefused(STORAGE_FULL, () -> sim.configure(CollectorSettings::pause));
    assertThat(sim.status().settings()).isEqualTo(before);
  }

  @Test
  void reportsOfEveryKindSurviveACrash() {
    sim.create(padding(1_000));
    sim.collect();
    long held = sim.node();
    sim.read(sim.begin(), held);
    sim.collect(ofPartition(0).asDryRun());
    var cancelled = sim.startCollection();
    sim.engine.collector().cancel();
    sim.await(cancelled);
    sim.storage.corruptRecord(held);
    assertRefused(CORRUPT, sim::collect);

    List<CollectionReport> reports = sim.status().collections();
    assertThat(reports)
        .extracting(CollectionReport::outcome)
        .containsExactly(FAILED, CANCELLED, COMPLETED, COMPLETED);
    assertThat(reports.get(0).error()).contains("object " + held);
    assertThat(reports.get(2).deferred()).hasSize(1);
    sim.crash();
    assertThat(sim.status().collections()).isEqualTo(reports);
  }

  @Test
  void remembersTheLatestHundred() {
    for (int i = 0; i < 100; i++) {
      sim.collect();
    }
    CollectionReport latest = sim.collectPartition(0);
    sim.restart();
    assertThat(sim.status().collections()).hasSize(100).startsWith(latest);
  }

  @Test
  void damagedHistoryDoesNotKeepTheStoreFromOpening() {
    long live = sim.root("live");
    sim.collect();
    sim.storage.corruptEntry("gc/history");
    sim.restart();
    assertThat(sim.status().collections()).isEmpty();
    sim.collect();
    sim.assertStoresOnly(live);
  }

  @Test
  void damagedSettingsPauseTheCollectorUntilTheyAreSetAgain() {
    long live = sim.root("live");
    sim.storage.corruptEntry("gc/settings");
    sim.restart();
    assertThat(sim.status().settings().paused()).isTrue();
    assertThat(sim.engine.verify().problems()).singleElement().asString().contains("gc/settings");
    sim.configure(CollectorSettings::resume);
    sim.assertStoresOnly(live);
  }
}
