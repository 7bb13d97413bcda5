package dev.holdfast.internal.engine;

import static org.assertj.core.api.Assertions.assertThat;

import dev.holdfast.internal.store.registration.HoldingsReport;
import java.util.List;
import java.util.OptionalInt;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;

class SetAsideCountTest {
  @RegisterExtension final SimulatedEngine sim = new SimulatedEngine();

  private void report(String replica, int setAside) {
    sim.engine.report(
        replica,
        new HoldingsReport(
            0, List.of(), List.of(), null, false, List.of(), OptionalInt.of(setAside)));
  }

  private OptionalInt listed() {
    return sim.engine.replicas().get(0).setAside();
  }

  @Test
  void aDurableReplicasCountOutlastsARestartAndReportsWithoutOne() {
    String replica = sim.durableReplica();
    assertThat(listed()).isEmpty();

    report(replica, 2);
    sim.report(replica, sim.send(replica, sim.node()));
    sim.crash();
    assertThat(listed()).hasValue(2);

    report(replica, 0);
    sim.crash();
    assertThat(listed()).hasValue(0);
  }

  @Test
  void writesOnlyADurableReplicasCountAndOnlyWhenItChanges() {
    String cache = sim.replica();
    String durable = sim.durableReplica();
    report(durable, 2);
    long writes = sim.storage.writes();

    report(durable, 2);
    report(cache, 1);

    assertThat(sim.storage.writes()).isEqualTo(writes);
    assertThat(listed()).hasValue(1);
  }
}
