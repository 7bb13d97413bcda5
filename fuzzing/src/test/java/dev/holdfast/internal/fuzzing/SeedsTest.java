package dev.holdfast.internal.fuzzing;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.util.HexFormat;
import java.util.List;
import java.util.Random;
import java.util.stream.Stream;
import org.junit.jupiter.api.DynamicTest;
import org.junit.jupiter.api.TestFactory;

/** Runs every target without the fuzzer, so that each build checks them. */
class SeedsTest {
  private static final int ROUNDS = 200;

  @TestFactory
  Stream<DynamicTest> everySeedIsAcceptedAndComesBackEqual() {
    return Fuzzer.names().stream().map(name -> DynamicTest.dynamicTest(name, () -> accept(name)));
  }

  @TestFactory
  Stream<DynamicTest> damagedSeedsAreRefusedOrComeBackEqual() {
    return Fuzzer.names().stream().map(name -> DynamicTest.dynamicTest(name, () -> damage(name)));
  }

  private static void accept(String name) throws IOException {
    Target target = Fuzzer.target(name);
    List<byte[]> seeds = target.seeds();
    assertThat(seeds).isNotEmpty();
    for (int i = 0; i < seeds.size(); i++) {
      assertThat(Fuzzer.run(target, seeds.get(i))).as("seed %d", i).isTrue();
    }
  }

  private static void damage(String name) throws IOException {
    Target target = Fuzzer.target(name);
    List<byte[]> seeds = target.seeds();
    Random random = new Random(1);
    int refused = 0;
    for (int round = 0; round < ROUNDS; round++) {
      byte[] input = seeds.get(round % seeds.size()).clone();
      input[random.nextInt(input.length)] = (byte) random.nextInt();
      try {
        refused += Fuzzer.run(target, input) ? 0 : 1;
      } catch (AssertionError | RuntimeException e) {
        throw new AssertionError("for the input " + HexFormat.of().formatHex(input), e);
      }
    }
    assertThat(refused).as("some are refused, and some not").isStrictlyBetween(0, ROUNDS);
  }
}
