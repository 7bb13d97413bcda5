package dev.holdfast;

import static dev.holdfast.suite.Room.lobby;
import static org.assertj.core.api.Assertions.assertThat;

import dev.holdfast.store.Value;
import dev.holdfast.suite.Room;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.Semaphore;
import java.util.stream.Stream;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.junit.jupiter.api.io.TempDir;

/** The five policies of Veiga's example, all loaded at once from one file. */
@Timeout(120)
class ExamplePoliciesTest {
  private static final String FILE =
      """
      rule narrow-link
        when network.bytesPerSecond < 50000
        priority 1
        do fetch-size 10
      rule wide-link
        when network.bytesPerSecond >= 50000
        priority 1
        do fetch-size 40

      rule fetch-on-return
        on network.online
        when network.online = true and fetch.usedPercent >= 50
        priority 2
        do prefetch 20

      rule gprs-at-least
        do hold link.use gprs
      rule bluetooth-is-free
        when link.bluetooth = true
        priority 3
        do hold link.use bluetooth

      rule swap-at-home
        when heap.freePercent < 10 and link.bluetooth = true
        priority 4
        do swap-out 100

      rule too-expensive
        when link.cost > 5
        priority 5
        do advise "Fetching on demand from now on"
        do on-demand
        do pause-sync
      """;

  @RegisterExtension final Office office = new Office();
  @TempDir Path directory;
  private final Semaphore barrier = new Semaphore(0);
  private final List<String> advice = new CopyOnWriteArrayList<>();
  private Options options;
  private CountedStore stored;

  @BeforeEach
  void open() throws IOException {
    Policy policy =
        Policy.none()
            .withAction("advise", (context, words) -> advice.addAll(words))
            .withAction("release", (context, words) -> barrier.release())
            .withRule(PolicyRule.named("barrier").on("barrier").then("release"))
            .withFile(Files.writeString(directory.resolve("pda.policy"), FILE));
    options = Options.defaults().withPolicy(policy).withSwapStore(SwapStore.directory(directory));
    stored = new CountedStore();
    stored.store.write(ws -> ws.setRoot("lobby", Room.chain(200)));
    stored.reopen(options);
  }

  @AfterEach
  void close() {
    stored.close();
  }

  private void set(Holdfast store, String property, Object value) {
    store.context().set(property, value);
    store.context().fire("barrier");
    barrier.acquireUninterruptibly();
  }

  private void set(String property, Object value) {
    set(stored.store, property, value);
  }

  /** Returns how many objects came, beside the roots. */
  private int walk(int steps) {
    stored.fetched.clear();
    stored.store.read(
        ws ->
            Stream.iterate(lobby(ws), room -> room.next)
                .limit(steps)
                .map(room -> room.name)
                .toList());
    return (int) stored.fetched.stream().filter(it -> it.id() != 0).count();
  }

  @Test
  void theBandwidthSetsTheSizeOfAFetch() {
    set("network.bytesPerSecond", 9_600);
    assertThat(walk(5)).isEqualTo(9);
    set("network.bytesPerSecond", 1_000_000);
    assertThat(walk(15)).isEqualTo(40);
  }

  @Test
  void whenTheNetworkIsBackAnotherClusterIsFetchedIfMostOfTheLastWasUsed() {
    set("network.bytesPerSecond", 9_600);
    walk(1);
    set("network.online", true);
    set("network.online", false);
    assertThat(walk(8)).isZero();
    set("network.online", true);
    while (stored.fetched.size() < 20) {
      Thread.onSpinWait();
    }
    assertThat(stored.fetches).hasValue(2);
    assertThat(stored.fetched.get(0).fields()).containsEntry("name", Value.of("9"));
  }

  @Test
  void gprsIsNotUsedWhileThereIsBluetooth() {
    set("link.bluetooth", true);
    assertThat(stored.store.context().get("link.use")).isEqualTo("bluetooth");
    set("link.bluetooth", false);
    assertThat(stored.store.context().get("link.use")).isEqualTo("gprs");
  }

  @Test
  void objectsAreSwappedOutWhenMemoryIsLowButOnlyAtHome() {
    walk(200);
    set("heap.freePercent", 5);
    assertThat(stored.store.context().number("swap.bytes")).isZero();
    set("link.bluetooth", true);
    assertThat(stored.store.context().number("swap.bytes")).isPositive();
    assertThat(walk(200)).isZero();
  }

  @Test
  void beyondACostTheUserIsAdvisedOnceAndObjectsComeOnDemand() {
    set("network.bytesPerSecond", 1_000_000);
    set("link.cost", 6);
    set("link.cost", 7);
    assertThat(walk(3)).isEqualTo(3);
    set("network.online", true);
    assertThat(walk(4)).isEqualTo(1);
    assertThat(advice).containsExactly("Fetching on demand from now on");
  }

  @Test
  void aPausedSyncGoesOnWhenItsRuleNoLongerApplies() throws InterruptedException {
    Replica replica = office.laptop(options, wire -> {}).store;
    set(replica, "link.cost", 6);
    replica.write(ws -> ws.setRoot("note", "written"));
    CountDownLatch pushed = new CountDownLatch(1);
    replica.listen(
        status -> {
          if (status.waiting() == 0) {
            pushed.countDown();
          }
        });
    assertThat(replica.context().get("sync.paused")).isEqualTo(true);
    set(replica, "link.cost", 0);
    pushed.await();
    assertThat(office.<String>read(ws -> ws.root("note", String.class))).isEqualTo("written");
  }
}
