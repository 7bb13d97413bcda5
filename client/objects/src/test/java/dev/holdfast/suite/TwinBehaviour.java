package dev.holdfast.suite;

import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;

/** A change is stored or refused, whatever is kept, cached or collected. */
abstract class TwinBehaviour extends Behaviour {
  @ParameterizedTest
  @MethodSource("dev.holdfast.suite.TwinRun#seeds")
  void storedObjectsStayEqualToPlainTwins(long seed, int memoryBytes) throws Exception {
    try (TwinRun run =
        new TwinRun(
            seed,
            memoryBytes,
            options -> {
              reopen(options);
              wire.stopRecording();
              return store;
            })) {
      run.run();
    }
  }
}
