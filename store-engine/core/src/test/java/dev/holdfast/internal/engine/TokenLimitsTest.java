package dev.holdfast.internal.engine;

import static dev.holdfast.internal.engine.Changes.assertRefused;
import static dev.holdfast.internal.engine.Changes.change;
import static dev.holdfast.internal.store.error.ErrorCode.TOO_MANY;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.holdfast.internal.store.object.Limits;
import dev.holdfast.internal.store.registration.RegistrationSettings;
import java.time.Duration;
import java.util.List;
import java.util.OptionalLong;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;

class TokenLimitsTest {
  @RegisterExtension final SimulatedEngine sim = new SimulatedEngine();

  @Test
  void aTokenWithAllItsTransactionsOpenKeepsNoOtherOut() {
    List<String> open =
        Stream.generate(() -> begin("ann")).limit(Limits.OPEN_TRANSACTIONS_PER_TOKEN).toList();
    assertThatThrownBy(() -> begin("ann")).hasMessageContaining("limit of 5000 open transactions");
    assertThat(begin("bob")).isNotIn(open);

    sim.engine.rollback(open.get(0));
    sim.commit(open.get(1), change());
    begin("ann");
    begin("ann");
    assertRefused(TOO_MANY, () -> begin("ann"));
  }

  @Test
  void aTokensReplicasAreCountedAcrossARestart() {
    List<String> replicas =
        Stream.generate(() -> register("ann")).limit(Limits.REPLICAS_PER_TOKEN).toList();
    sim.restart();
    assertThatThrownBy(() -> register("ann")).hasMessageContaining("limit of 5000 replicas");
    assertThat(register("bob")).isNotIn(replicas);

    sim.engine.deregister(replicas.get(0));
    register("ann");
    assertRefused(TOO_MANY, () -> register("ann"));
  }

  private String begin(String owner) {
    return sim.engine.begin(Duration.ofHours(1), OptionalLong.empty(), owner).id();
  }

  private String register(String owner) {
    return sim.engine.register(new RegistrationSettings("phone", true, Duration.ofHours(1)), owner);
  }
}
