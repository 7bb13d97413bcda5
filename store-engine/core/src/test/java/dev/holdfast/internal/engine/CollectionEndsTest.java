package dev.holdfast.internal.engine;

import static org.assertj.core.api.Assertions.assertThat;

import dev.holdfast.internal.engine.state.EngineSettings;
import dev.holdfast.internal.engine.state.RuntimeEnvironment;
import dev.holdfast.internal.store.spi.PersistenceManager;
import dev.holdfast.internal.testing.SimulatedScheduler;
import dev.holdfast.internal.testing.SimulatedStorage;
import java.lang.reflect.Proxy;
import java.util.Random;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;

/** However busy the clients are, a collection comes to an end. */
class CollectionEndsTest {
  @RegisterExtension final SimulatedEngine sim = new SimulatedEngine();

  private void assertEndsBeside(Runnable client) {
    sim.litter(3);
    var collection = sim.startCollection();
    for (int round = 0; round < 200 && !collection.isDone(); round++) {
      sim.withCollectorPaused(client);
      sim.scheduler.step(SimulatedEngine.COLLECTOR);
    }
    assertThat(collection).isCompletedWithValueMatching(report -> report.reclaimed() >= 3);
  }

  @Test
  void besideRollbacksThatOutpaceTheSweep() {
    assertEndsBeside(
        () -> {
          String transaction = sim.begin();
          sim.stage(transaction, Changes.nodes("staged", 2));
          sim.engine.rollback(transaction);
        });
  }

  @Test
  void besideCommitsThatLeaveTheStorageAlwaysMoreToCompact() {
    SimulatedStorage real = new SimulatedStorage();
    PersistenceManager insatiable =
        (PersistenceManager)
            Proxy.newProxyInstance(
                getClass().getClassLoader(),
                new Class<?>[] {PersistenceManager.class},
                (proxy, method, arguments) ->
                    method.getName().equals("compact") ? true : method.invoke(real, arguments));
    sim.scheduler = new SimulatedScheduler(sim.clock, 1);
    sim.engine =
        Engine.open(
            insatiable,
            EngineSettings.defaults(64),
            new RuntimeEnvironment(sim.scheduler, sim.clock, new Random(1)));
    long id = sim.root("busy");
    assertEndsBeside(() -> sim.commit(Changes.increment(id, "n")));
  }
}
