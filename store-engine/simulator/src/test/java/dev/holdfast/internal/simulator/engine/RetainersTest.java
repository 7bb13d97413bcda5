package dev.holdfast.internal.simulator.engine;

import static org.assertj.core.api.Assertions.assertThat;

import dev.holdfast.internal.store.collector.Holder;
import dev.holdfast.internal.store.collector.Retainers;
import dev.holdfast.internal.store.commit.Transaction;
import dev.holdfast.internal.store.fetch.FetchRequest;
import dev.holdfast.internal.store.object.StoredObject;
import dev.holdfast.internal.store.registration.HoldingsReport;
import dev.holdfast.internal.store.registration.RegistrationSettings;
import dev.holdfast.store.Value;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.Test;

/** {@code retainers} calls alive exactly what the next collection would keep. */
class RetainersTest {
  private final ScriptedEngine sim = new ScriptedEngine();
  private final long object = sim.create(Map.of());

  @Test
  void namesAReplicaThatHasYetToReportAfterARestart() {
    String replica =
        sim.engine.register(new RegistrationSettings("r", false, Duration.ofMinutes(1)));
    sim.engine.fetch(FetchRequest.of(object).withReplica(replica));
    sim.crash();
    assertThat(sim.engine.retainers(object))
        .isEqualTo(new Retainers(new Holder(Holder.Kind.REPLICA, "r", replica), List.of(object)));

    long stamp = sim.engine.report(replica, HoldingsReport.of(0, List.of())).stamp();
    sim.engine.report(replica, HoldingsReport.of(stamp, List.of()));
    assertThat(sim.engine.retainers(object).alive()).isFalse();
  }

  @Test
  void namesTheTransactionThatNeedsACutObjectWhileAnOlderFetchRuns() {
    sim.setRoot(Value.ref(object));
    List<Object> holders = new ArrayList<>();
    sim.storage.beforeRead(
        () -> {
          sim.storage.beforeRead(() -> {});
          holders.add(
              new Holder(
                  Holder.Kind.TRANSACTION, sim.engine.begin(Transaction.DEFAULT_LEASE).id()));
          sim.setRoot(Value.NULL);
          holders.add(sim.engine.retainers(object).holder());
        });
    sim.engine.fetch(FetchRequest.of(StoredObject.ROOTS_ID));
    assertThat(holders.get(1)).isEqualTo(holders.get(0));
  }

  @Test
  void namesNoClientWhoseLeaseHasJustRunOut() {
    Duration lease = Duration.ofSeconds(5);
    String replica = sim.engine.register(new RegistrationSettings("r", true, lease));
    String transaction = sim.engine.begin(lease).id();
    sim.engine.fetch(FetchRequest.of(object).withReplica(replica).withTransaction(transaction));
    assertThat(sim.engine.retainers(object).alive()).isTrue();

    sim.clock.advance(lease);
    assertThat(sim.engine.retainers(object).alive()).isFalse();
  }
}
