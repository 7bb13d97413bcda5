package dev.holdfast;

import static dev.holdfast.suite.Room.lobby;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.holdfast.internal.client.StoreOpener;
import dev.holdfast.internal.engine.Engine;
import dev.holdfast.internal.testing.SimulatedStorage;
import dev.holdfast.suite.Room;
import java.nio.file.Path;
import java.time.Duration;
import java.util.concurrent.FutureTask;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** An embedded store keeps its own setting, and is the author of its commits. */
@Timeout(120)
class EmbeddedHistoryTest {
  private static final Options KEEPING = Options.defaults().withHistory(Duration.ofDays(1));

  @TempDir Path directory;

  @Test
  void theSettingStaysUntilItIsChanged() {
    try (Holdfast store = Holdfast.open(directory, KEEPING.withName("till"))) {
      store.write(ws -> ws.setRoot("lobby", new Room("Old")));
    }
    try (Holdfast store = Holdfast.open(directory)) {
      store.write(ws -> lobby(ws).name = "New");
      assertThat(store.commits()).extracting(PastCommit::author).containsExactly("java", "till");
      assertThat(store.<String>readAsOf(1, ws -> lobby(ws).name)).isEqualTo("Old");
    }
    try (Holdfast store = Holdfast.open(directory, KEEPING.withHistory(Duration.ZERO))) {
      assertThat(store.commits()).isEmpty();
    }
    assertThatThrownBy(() -> KEEPING.withHistory(Duration.ofMillis(1_500)))
        .hasMessageContaining("whole seconds");
  }

  @Test
  void aFeedResumesInTheSameStoreButNotInACopyThatWasPutBack() {
    SimulatedStorage disk = new SimulatedStorage();
    SimulatedStorage copy;
    String position;
    try (Holdfast store = StoreOpener.over(Engine.embed(disk), KEEPING)) {
      store.write(ws -> ws.setRoot("n", 1));
      copy = disk.copy();
      store.write(ws -> ws.setRoot("n", 2));
      position = store.commits().after(2).position();
      disk = disk.copy();
    }
    try (Holdfast same = StoreOpener.over(Engine.embed(disk), KEEPING);
        Holdfast putBack = StoreOpener.over(Engine.embed(copy), KEEPING)) {
      same.write(ws -> ws.setRoot("n", 3));
      putBack.write(ws -> ws.setRoot("n", 4));
      putBack.write(ws -> ws.setRoot("n", 5));

      assertThat(same.commits().resume(position).next(Duration.ZERO).seq()).isEqualTo(3);
      assertThatThrownBy(() -> putBack.commits().resume(position))
          .isInstanceOf(NotKeptException.class);
    }
  }

  @ParameterizedTest
  @ValueSource(strings = {"interrupted", "closed"})
  void aWaitEndsWhenTheThreadIsInterruptedOrTheStoreClosed(String reason) {
    try (Holdfast store = StoreOpener.over(Engine.embed(new SimulatedStorage()), KEEPING)) {
      CommitFeed feed = store.commits().after(0);
      assertThat(feed.next(Duration.ofMillis(1))).isNull();
      FutureTask<PastCommit> next = new FutureTask<>(() -> feed.next(Duration.ofDays(1)));
      Thread waiter = new Thread(next);
      waiter.start();
      while (waiter.getState() != Thread.State.WAITING) {
        Thread.onSpinWait();
      }
      Runnable ending = reason.equals("closed") ? store::close : waiter::interrupt;
      ending.run();

      assertThatThrownBy(next::get)
          .cause()
          .isInstanceOf(HoldfastException.class)
          .hasMessageContaining(reason);
    }
  }
}
