package dev.holdfast.internal.simulator.federation;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatCode;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.holdfast.internal.store.ObjectService;
import dev.holdfast.internal.store.Terms;
import dev.holdfast.internal.store.error.ErrorCode;
import dev.holdfast.internal.store.error.StoreException;
import dev.holdfast.internal.store.registration.HoldingsReport;
import dev.holdfast.internal.store.registration.RegistrationInfo;
import java.time.Duration;
import java.time.Instant;
import java.util.ArrayList;
import java.util.List;
import org.junit.jupiter.api.Test;

/** What a relay says of its upstream, and an owner of its relays and replicas. */
class RelayStatusTest extends RelayFixture {
  @Test
  void claimsNothingAfterItsOwnRestartUntilTheUpstreamHasAnswered() {
    assertThat(relay(site).problem()).isNull();
    restart(site);
    assertThat(relay(site).problem()).contains("since it started");
    site.doUpkeep();
    assertThat(relay(site).problem()).isNull();
  }

  @Test
  void keepsSayingThatItsUpstreamWasPutBack() {
    Runnable putBack = owner.copyDisk();
    rooted();
    site.doUpkeep();
    putBack.run();

    for (int i = 0; i < 2; i++) {
      assertThatThrownBy(site::doUpkeep).hasMessageContaining("put back");
      relay(site).leastModel();
      assertThat(relay(site).problem()).contains("put back");
    }
  }

  @Test
  void saysThatItsUpstreamHangsWhileTheCallStillWaits() {
    List<String> meanwhile = new ArrayList<>();
    network.set(
        new Disturbances() {
          @Override
          public void after(SimulatedMember to, String call) {
            network.clock().advance(Duration.ofSeconds(8));
            meanwhile.add(relay(site).problem());
          }
        });

    site.doUpkeep();

    assertThat(meanwhile).first().isEqualTo("the upstream has not answered for 8 seconds");
    assertThat(relay(site).problem()).isNull();
  }

  @Test
  void everyRelayFurtherDownTellsOfARelayThatHasLeftUntilItsChildIsReconnected() {
    SimulatedMember child = network.addRelay("S", site);
    SimulatedMember grandchild = network.addRelay("T", child);
    site.leave();

    assertThatThrownBy(child::doUpkeep).isInstanceOf(StoreException.class);
    grandchild.doUpkeep();

    assertThat(List.of(child, grandchild))
        .allSatisfy(it -> assertThat(relay(it).problem()).contains("has left", "\"A\""));
    assertThatThrownBy(() -> mutator.create(grandchild))
        .isInstanceOfSatisfying(
            StoreException.class, e -> assertThat(e.code()).isEqualTo(ErrorCode.UNAVAILABLE));
    relay(child).reconnect("A", "second");
    grandchild.doUpkeep();
    assertThat(List.of(child, grandchild))
        .allSatisfy(it -> assertThat(relay(it).problem()).isNull());
    assertThat(clientsOf(owner)).containsExactly("relay S");
  }

  @Test
  void aRestartRenewsEveryLeaseButShowsNobodyAsSeen() {
    String laptop = laptopAt(owner);
    passTime(site);
    owner.engine().report(laptop, new HoldingsReport(0, List.of(), List.of(), null));
    Instant seen = network.clock().instant();

    network.clock().advance(Duration.ofDays(29));
    restart(owner);
    network.clock().advance(Duration.ofDays(29));

    assertThat(owner.engine().replicas())
        .extracting(RegistrationInfo::lastSeen)
        .containsExactly(seen, seen);
    site.doUpkeep();
    assertThat(owner.engine().replicas())
        .extracting(RegistrationInfo::lastSeen)
        .containsExactlyInAnyOrder(seen, network.clock().instant());
  }

  @Test
  void aRelayThatLagsDoesNotPassForAnOwnerThatLostCommits() {
    Runnable putBack = owner.copyDisk();
    rooted();
    restart(owner);
    rooted();
    Terms known = owner.engine().terms();
    long seen = owner.engine().info().seq();
    ObjectService lagging = network.client(site);

    assertThatThrownBy(() -> lagging.info().checkNotLagging(lagging.terms(), known, seen))
        .hasMessageContaining("try again");
    putBack.run();
    site.doUpkeep();
    assertThatCode(() -> lagging.info().checkNotLagging(lagging.terms(), known, seen))
        .doesNotThrowAnyException();
  }

  @Test
  void aChildThatIsHandedOverIsNotSeenByThat() {
    laptopAt(site);
    Instant seen = network.clock().instant();
    network.clock().advance(Duration.ofDays(3));

    site.leave();

    assertThat(owner.engine().replicas())
        .extracting(RegistrationInfo::lastSeen)
        .containsExactly(seen);
  }
}
