package dev.holdfast.internal.xodus;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.util.concurrent.atomic.AtomicLong;
import org.junit.jupiter.api.Test;

class ActiveReadsTest {
  private final ActiveReads readers = new ActiveReads();

  @Test
  void momentWaitsForEarlierReadsOnly() {
    AtomicLong moment = new AtomicLong();
    readers.run(
        () -> {
          moment.set(readers.now());
          readers.run(() -> {});
          assertThat(readers.haveLeft(moment.get())).isFalse();
        });
    readers.run(() -> assertThat(readers.haveLeft(moment.get())).isTrue());
  }

  @Test
  void readThatFailsHasLeft() {
    Runnable failing =
        () -> {
          throw new IllegalStateException();
        };
    assertThatThrownBy(() -> readers.run(failing)).isInstanceOf(IllegalStateException.class);
    assertThat(readers.haveLeft(readers.now())).isTrue();
  }
}
