package dev.holdfast.internal.simulator.federation;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.tuple;

import dev.holdfast.internal.federation.PeerStatus;
import dev.holdfast.internal.federation.cycles.CycleSearchResult;
import dev.holdfast.internal.store.commit.ChangeSet;
import dev.holdfast.internal.store.error.ErrorCode;
import dev.holdfast.internal.testing.SimulatedStorage;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.OptionalLong;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;

/** What an operator is told about peers. */
class PeerStatusTest extends ThreePeers {
  @Test
  void stubsAreCountedAfterARestartEvenIfTheCollectorIsPaused() {
    mutator.set(shop, 0, "live", mutator.create(stock));
    chain(shop, stock);
    pause(shop);

    restart(shop);

    assertThat(status(shop, "B"))
        .extracting(PeerStatus::stubs, PeerStatus::counting)
        .containsExactly(2L, false);
    mutator.set(shop, 0, "more", mutator.create(stock));
    assertThat(status(shop, "B").stubs()).isEqualTo(3);
    assertThat(status(shop, "C").stubs()).isZero();
  }

  @Test
  void stubsAndScionsAgreeAfterACycleIsReclaimed() {
    mutator.set(shop, 0, "live", mutator.create(stock));
    ring(shop, stock);
    shop.collect();
    assertThat(status(shop, "B").stubs()).isEqualTo(2);

    depot.member().cycles().detect(CycleSearchResult.Method.CUTS, OptionalLong.empty());

    assertThat(List.of(status(shop, "B"), status(stock, "A")))
        .extracting(PeerStatus::stubs, PeerStatus::scions)
        .containsExactly(tuple(1L, 0L), tuple(0L, 1L));
  }

  @Test
  void aCountThatTakesLongSaysSoAndIsFinishedInTheBackground() {
    ChangeSet.Builder many = ChangeSet.builder();
    IntStream.range(0, 5_000).forEach(i -> many.create("n" + i, "Node", Map.of()));
    shop.engine().commit(many.build());
    chain(shop, stock);
    restart(shop);
    SimulatedStorage disk = (SimulatedStorage) shop.engine().parts().store().storage();
    disk.beforeRead(() -> network.clock().advance(Duration.ofSeconds(3)));

    assertThat(status(shop, "B").counting()).isTrue();
    assertThat(status(shop, "C").counting()).as("never referred to").isFalse();
    shop.member().watchPeers();
    assertThat(status(shop, "B"))
        .extracting(PeerStatus::stubs, PeerStatus::counting)
        .containsExactly(1L, false);
  }

  @Test
  void aPeerThatIsDownShowsAsDownWithinSecondsOrWhenChecked() {
    shop.member().watchPeers();
    assertThat(status(shop, "B").contact().error()).isNull();
    stock.crash();
    depot.crash();

    shop.member().peering().check("B");
    assertThat(status(shop, "B").contact().error()).contains("does not answer");
    network.clock().advance(Duration.ofSeconds(10));
    shop.member().watchPeers();
    assertThat(status(shop, "C").contact().error()).contains("does not answer");

    stock.start();
    network.introduce(shop, "B");
    assertThat(status(shop, "B").contact().error()).isNull();
    assertThat(codeOf(() -> shop.member().peering().check("Z"))).isEqualTo(ErrorCode.NOT_FOUND);
  }

  @Test
  void aPeerThatHasRemovedThisServiceDoesNotShowAsWell() {
    mutator.set(shop, 0, "it", mutator.create(stock));
    stock.member().peering().remove("A");

    shop.member().peering().check("B");
    shop.doUpkeep();

    assertThat(status(shop, "B").contact().error()).contains("has removed this service");
  }

  @Test
  void aPeerIsNotBlamedForAServiceBehindIt() {
    SimulatedMember far = network.addService("D");
    network.introduce(stock, "D");
    network.introduce(far, "A");
    OwnedId held = chain(far, shop).get(1);
    far.crash();

    assertThat(shop.member().explain(held.id()).rooted()).as("unknown").isNull();
    assertThat(status(shop, "B").contact().error()).isNull();
    assertThat(status(stock, "D").contact().error()).isNotNull();
  }

  @Test
  void aRemovedPeerThatWasNotToldSaysSoUntilItIs() {
    mutator.set(shop, 0, "it", mutator.create(stock));
    stock.crash();

    assertThat(shop.member().peering().remove("B")).isFalse();
    restart(shop);
    stock.start();
    assertThat(status(shop, "B").untold()).isTrue();
    assertThat(shop.member().peering().remove("B")).as("it has no address any more").isFalse();

    network.introduce(shop, "B");
    assertThat(shop.member().peering().remove("B")).isTrue();
    assertThat(status(shop, "B").untold()).isFalse();
    assertThat(status(stock, "A").scions()).isZero();
  }

  @Test
  void aPeerThatHasRemovedThisServiceNeedNotBeTold() {
    assertThat(stock.member().peering().remove("A")).isTrue();
    assertThat(shop.member().peering().remove("B")).isTrue();
  }

  private static PeerStatus status(SimulatedMember site, String peer) {
    return site.member().peers().stream()
        .filter(it -> it.title().equals(peer))
        .findAny()
        .orElseThrow();
  }
}
