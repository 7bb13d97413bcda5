package dev.holdfast.internal.simulator.engine;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatCode;
import static org.assertj.core.api.Assertions.catchThrowableOfType;

import dev.holdfast.internal.engine.collector.CollectorTables;
import dev.holdfast.internal.engine.collector.CreatedObjectTable;
import dev.holdfast.internal.engine.collector.Holdings;
import dev.holdfast.internal.engine.collector.IncomingReferences;
import dev.holdfast.internal.engine.collector.PrunedReferenceTable;
import dev.holdfast.internal.engine.collector.RelinkBarrier;
import dev.holdfast.internal.engine.format.IdSet;
import dev.holdfast.internal.engine.past.Past;
import dev.holdfast.internal.engine.past.PastReferences;
import dev.holdfast.internal.engine.peer.PeerReferences;
import dev.holdfast.internal.engine.state.Batch;
import dev.holdfast.internal.engine.state.Store;
import dev.holdfast.internal.simulator.SeedFailure;
import dev.holdfast.internal.simulator.Violation;
import dev.holdfast.internal.simulator.engine.world.SimulatedDisk;
import dev.holdfast.internal.store.collector.Holder;
import java.util.NavigableMap;
import java.util.NavigableSet;
import java.util.TreeMap;
import java.util.function.BiConsumer;
import java.util.stream.LongStream;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** The checks bite: without any one of the collector's tables, the simulator sees the damage. */
class SabotageTest {
  private static final int MOST_SEEDS = 1_000;

  enum Sabotage {
    PRT,
    COT,
    IRL,
    HOLDINGS,
    RELINK_BARRIER,
    ONE_KEPT_OBJECT,
    TAGS;

    CollectorTables tables(Store store) {
      CollectorTables real = new CollectorTables(store);
      return new CollectorTables(
          this == PRT ? new IdlePrt() : real.prt(),
          this == COT ? new IdleCot(store) : real.cot(),
          this == IRL ? new IdleIrl(store) : real.irl(),
          this == HOLDINGS ? new IdleHoldings() : real.holdings(),
          this == RELINK_BARRIER ? new IdleBarrier() : real.barrier(),
          new PeerReferences(store),
          switch (this) {
            case ONE_KEPT_OBJECT -> new Past(store, new OneObjectShort());
            case TAGS -> new Past(store, new WithoutTags());
            default -> real.past();
          });
    }
  }

  @BeforeAll
  static void silence() {
    EngineSimulation.silenceEngineWarnings();
  }

  @ParameterizedTest
  @CsvSource({
    "PRT, BROKEN_PROMISE",
    "COT, BROKEN_PROMISE",
    "IRL, LOST_OBJECT",
    "HOLDINGS, BROKEN_PROMISE",
    "RELINK_BARRIER, LOST_OBJECT",
    "ONE_KEPT_OBJECT, BROKEN_PROMISE",
    "TAGS, BROKEN_PROMISE"
  })
  void tableThatDoesNothingGetsALiveObjectCollected(Sabotage sabotage, Violation.Kind harm) {
    SeedFailure failure =
        LongStream.range(0, MOST_SEEDS)
            .mapToObj(seed -> failureOf(seed, sabotage))
            .filter(
                it ->
                    it != null
                        && it.getCause() instanceof Violation violation
                        && violation.kind() == harm
                        && violation.getMessage().contains("were collected, but"))
            .findFirst()
            .orElseThrow(() -> new AssertionError("no seed notices " + sabotage));

    assertThat(failure)
        .hasMessageContainingAll(
            "seed " + failure.seed() + " failed",
            "commit c1 [new",
            "collected {",
            "--replay " + failure.seed())
        .hasMessage(failureOf(failure.seed(), sabotage).getMessage());
    assertThatCode(new EngineSimulation(failure.seed())::run).doesNotThrowAnyException();
  }

  private static SeedFailure failureOf(long seed, Sabotage sabotage) {
    return catchThrowableOfType(
        SeedFailure.class,
        new EngineSimulation(seed, new SimulatedDisk(seed), sabotage::tables)::run);
  }

  private static final class IdlePrt extends PrunedReferenceTable {
    @Override
    public void add(IdSet targets, NavigableSet<Long> openSeqs) {}
  }

  private static final class IdleCot extends CreatedObjectTable {
    IdleCot(Store store) {
      super(store);
    }

    @Override
    public void add(Holder transaction, Entry entry) {}
  }

  private static final class IdleIrl extends IncomingReferences {
    IdleIrl(Store store) {
      super(store);
    }

    @Override
    public void note(Batch batch) {}
  }

  private static final class IdleHoldings extends Holdings {
    @Override
    protected NavigableMap<Long, IdSet> of(String replica) {
      return new TreeMap<>();
    }
  }

  /** Drops the newest object that each holder of the past refers to. */
  private static final class OneObjectShort extends PastReferences {
    @Override
    public void forEach(BiConsumer<Holder, IdSet> visitor) {
      super.forEach(
          (holder, ids) ->
              visitor.accept(holder, IdSet.of(ids.first(Math.toIntExact(ids.size() - 1)))));
    }
  }

  private static final class WithoutTags extends PastReferences {
    @Override
    public void forEach(BiConsumer<Holder, IdSet> visitor) {
      super.forEach(
          (holder, ids) ->
              visitor.accept(holder, holder.equals(Holder.HISTORY) ? ids : new IdSet()));
    }
  }

  private static final class IdleBarrier extends RelinkBarrier {
    @Override
    public void shade(Batch batch) {}
  }
}
