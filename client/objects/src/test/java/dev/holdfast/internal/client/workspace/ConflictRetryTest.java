package dev.holdfast.internal.client.workspace;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.holdfast.Blob;
import java.io.ByteArrayInputStream;
import java.io.IOException;
import java.io.InputStream;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.FutureTask;
import java.util.concurrent.atomic.AtomicInteger;
import org.junit.jupiter.api.Test;

class ConflictRetryTest {
  private final ConflictRetry retry = new ConflictRetry();
  private final AtomicInteger runs = new AtomicInteger();

  @Test
  void stopsAtTheLastAttemptOrAtAnotherFailure() {
    assertThatThrownBy(() -> retry.run(3, () -> failBefore(9), failure -> true)).hasMessage("3");
    assertThatThrownBy(() -> retry.run(3, () -> failBefore(9), failure -> false)).hasMessage("4");
  }

  @Test
  void aStreamGivesEachAttemptTheSameBlob() throws Exception {
    InputStream upload = new ByteArrayInputStream(new byte[] {1, 2});
    List<Blob> blobs = new ArrayList<>();

    retry.run(2, () -> blobs.add(Blob.of(upload)) && failBefore(2), failure -> true);

    assertThat(blobs.get(1).bytes()).containsExactly(1, 2);
  }

  @Test
  void aNewCallWaitsForOneThatHasConflicted() throws Exception {
    FutureTask<Object> later = new FutureTask<>(() -> retry.run(1, () -> true, failure -> false));
    Thread newcomer = new Thread(later);
    List<Thread.State> seen = new ArrayList<>();

    retry.run(
        2,
        () -> {
          failBefore(2);
          newcomer.start();
          Thread.State state;
          do {
            state = newcomer.getState();
          } while (state != Thread.State.TIMED_WAITING && state != Thread.State.TERMINATED);
          return seen.add(state);
        },
        failure -> true);

    assertThat(seen).containsExactly(Thread.State.TIMED_WAITING);
    assertThat(later.get()).isEqualTo(true);
  }

  private boolean failBefore(int run) throws IOException {
    if (runs.incrementAndGet() < run) {
      throw new IOException(runs.toString());
    }
    return true;
  }
}
