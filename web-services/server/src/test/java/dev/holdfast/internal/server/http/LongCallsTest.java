package dev.holdfast.internal.server.http;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.stream.Stream;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;

class LongCallsTest {
  private final LongCalls calls = new LongCalls();

  @AfterEach
  void stop() {
    calls.stop();
  }

  @Test
  void transfersAreLimitedAndAFailedOneFreesItsPlace() throws IOException {
    assertThatThrownBy(() -> atOnce(LongCalls.TRANSFERS + 1)).hasMessageContaining("limit of 32");

    assertThat(atOnce(LongCalls.TRANSFERS)).isEqualTo(LongCalls.TRANSFERS);
  }

  @Test
  @Timeout(60)
  void submittedWorkWaitsItsTurnWithoutItsCallerUpToALimit() {
    CompletableFuture<String> gate = new CompletableFuture<>();
    List<CompletableFuture<String>> accepted =
        Stream.generate(() -> calls.submit(gate::join))
            .limit(LongCalls.WORKERS + LongCalls.WAITING)
            .toList();

    assertThatThrownBy(() -> calls.submit(gate::join)).hasMessageContaining("limit of 64");

    gate.complete("done");
    assertThat(accepted).extracting(CompletableFuture::join).containsOnly("done");
  }

  private int atOnce(int transfers) throws IOException {
    return transfers == 0 ? 0 : calls.transfer(() -> 1 + atOnce(transfers - 1));
  }

  @Test
  void waitsAreBoundedAndEachGivesItsPlaceBack() {
    LongCalls bounded = new LongCalls();
    List<CompletableFuture<Boolean>> waits = new ArrayList<>();
    assertThatThrownBy(
            () -> {
              while (waits.size() < Runtime.getRuntime().maxMemory() / 100_000) {
                waits.add(bounded.admitWait(CompletableFuture::new));
              }
            })
        .hasMessageContaining("clients that wait for changes");

    waits.get(0).cancel(false);

    assertThat(bounded.<Boolean>admitWait(CompletableFuture::new)).isNotDone();
  }
}
