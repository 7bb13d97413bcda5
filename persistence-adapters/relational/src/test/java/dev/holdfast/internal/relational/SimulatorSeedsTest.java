package dev.holdfast.internal.relational;

import dev.holdfast.internal.engine.collector.CollectorTables;
import dev.holdfast.internal.simulator.engine.EngineSimulation;
import dev.holdfast.internal.testdatabase.TestPostgres;
import java.nio.file.Path;
import java.util.stream.LongStream;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;

class SimulatorSeedsTest {
  @BeforeAll
  static void silence() {
    EngineSimulation.silenceEngineWarnings();
  }

  static LongStream seeds() {
    return LongStream.range(0, Long.getLong("seeds", 8));
  }

  @ParameterizedTest
  @MethodSource("seeds")
  void passOnH2(long seed, @TempDir Path directory) {
    new EngineSimulation(seed, () -> H2Storage.open(directory), CollectorTables::new).run();
  }

  @ParameterizedTest
  @MethodSource("seeds")
  void passOnPostgres(long seed) {
    TestPostgres postgres = TestPostgres.shared();
    try (RelationalDatabase database =
        RelationalDatabase.open(postgres.url(postgres.newSchema()))) {
      new EngineSimulation(seed, () -> database.openOrCreateStore("s"), CollectorTables::new).run();
    }
  }
}
