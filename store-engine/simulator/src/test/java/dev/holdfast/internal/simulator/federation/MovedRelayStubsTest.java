package dev.holdfast.internal.simulator.federation;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.holdfast.internal.federation.messaging.Message;
import dev.holdfast.internal.federation.messaging.MessageTopic;
import dev.holdfast.internal.federation.messaging.Network;
import dev.holdfast.internal.federation.relay.Relay;
import dev.holdfast.internal.federation.relay.ReleaseRequest;
import dev.holdfast.internal.simulator.LossyLink;
import dev.holdfast.internal.store.ObjectService;
import dev.holdfast.internal.store.error.StoreException;
import dev.holdfast.internal.store.fetch.FetchRequest;
import dev.holdfast.internal.store.registration.HoldingsReport;
import dev.holdfast.store.Value;
import java.time.Duration;
import java.util.List;
import org.junit.jupiter.api.Test;

/** What a relay's clients refer to in a peer lives on while they pass to another service. */
class MovedRelayStubsTest extends TwoServices {
  private final SimulatedMember other = network.addRelay("R", shop);

  @Test
  void aMoveBelowAnotherRelayKeepsTheStubsOfOldVersions() {
    SimulatedMember moving = relayWithOldVersion(shop);

    relayOf(moving).reconnect("R", "second");

    assertThat(RelayFixture.clientsOf(shop)).containsExactly("relay R");
    assertThat(parts()).contains(bolt);
  }

  @Test
  void eachRelayOnTheWayReportsFirst() {
    network.addRelay("Q", other);
    SimulatedMember moving = relayWithOldVersion(shop);

    relayOf(moving).reconnect("Q", "second");

    assertThat(RelayFixture.clientsOf(shop)).containsExactly("relay R");
    assertThat(parts()).contains(bolt);
  }

  @Test
  void aMoveToASiblingKeepsThem() {
    SimulatedMember old = network.addRelay("Q", shop);
    SimulatedMember moving = relayWithOldVersion(old);

    relayOf(moving).reconnect("R", "second");
    relayOf(moving).endFormerRegistrations();
    relayOf(old).report();

    assertThat(RelayFixture.clientsOf(old)).isEmpty();
    assertThat(parts()).contains(bolt);
  }

  @Test
  void theOldRegistrationEndsThoughTheOwnerRestartsDuringTheFirstTry() {
    SimulatedMember old = network.addRelay("Q", shop);
    Relay moving = relayOf(relayWithOldVersion(old));
    moving.reconnect("R", "second");
    new Mutator(network).set(shop, 0, "changed", new Mutator(network).create(shop));
    network.set(
        new Disturbances() {
          @Override
          public LossyLink.Fate before(SimulatedMember from, SimulatedMember to, String what) {
            if (from == old && what.equals("fetch")) {
              network.set(new Disturbances() {});
              ThreePeers.restart(shop);
            }
            return LossyLink.Fate.ARRIVES;
          }
        });
    moving.endFormerRegistrations();
    assertThat(RelayFixture.clientsOf(old)).contains("relay S");

    network.clock().advance(Duration.ofMinutes(2));
    moving.endFormerRegistrations();

    assertThat(RelayFixture.clientsOf(old)).isEmpty();
  }

  @Test
  void theOldRegistrationStaysWhileTheNewUpstreamCannotReport() {
    SimulatedMember moving = relayWithOldVersion(shop);
    disturb(other, "HOLDINGS", LossyLink.Fate.REQUEST_LOST);

    relayOf(moving).reconnect("R", "second");

    assertThatThrownBy(relayOf(moving)::endFormerRegistrations).hasMessageContaining("lost");
    assertThat(RelayFixture.clientsOf(shop)).contains("relay S");
    assertThat(parts()).contains(bolt);
  }

  @Test
  void theOldRegistrationStaysBelowARelayOfTheFirstRelease() {
    SimulatedMember site = relayWithOldVersion(shop);
    Relay moving = new Relay(site.engine(), withoutReleaseAtOther(site), "S");

    moving.reconnect("R", "second");
    moving.endFormerRegistrations();

    assertThat(RelayFixture.clientsOf(other)).containsExactly("relay S");
    assertThat(RelayFixture.clientsOf(shop)).contains("relay S");
    assertThat(parts()).contains(bolt);
  }

  @Test
  void aRelaySaysIfOneOfTheFirstReleaseIsAboveIt() {
    SimulatedMember site = network.addRelay("Q", other);
    ReleaseRequest request = new ReleaseRequest("1".repeat(32), List.of(), false);

    assertThat(relayOf(site).release(request)).containsExactly(0, 1);
    assertThat(new Relay(site.engine(), withoutReleaseAtOther(site), "Q").release(request))
        .containsExactly(0, 0);
  }

  @Test
  void aMoveBelowARelayThatLagsKeepsTheStubsOfTheMirror() {
    SimulatedMember moving = network.addRelay("S", shop);
    passTime();
    Value.PeerRef nut = newPart();
    set(shelf, "b", nut);
    moving.doUpkeep();
    set(shelf, "b", bolt);

    relayOf(moving).reconnect("R", "second");

    assertThat(parts())
        .contains(
            (Value.PeerRef)
                network
                    .client(moving)
                    .fetch(FetchRequest.of(shelf))
                    .objects()
                    .get(0)
                    .fields()
                    .get("b"));
  }

  @Test
  void aLateReportDropsNoStubOfASecondHandover() {
    String client = register(other);
    disturb(other, "ADOPT", LossyLink.Fate.ANSWER_LOST);
    assertThatThrownBy(other::leave).hasMessageContaining("lost");
    network.set(new Disturbances() {});
    long spare = addShelf("spare");
    long stamp = 0;
    for (int i = 0; i < 5; i++) {
      stamp = fetch(shop, client, spare);
    }
    assertThat(fetch(other, client, shelf)).isLessThan(stamp);
    other.leave();

    shop.engine().report(client, new HoldingsReport(stamp, List.of(spare), List.of(), null));
    set(shelf, "a", newPart());

    assertThat(parts()).contains(bolt);
  }

  /** Adds a relay whose client's version of the shelf is all that refers to the bolt. */
  private SimulatedMember relayWithOldVersion(SimulatedMember upstream) {
    SimulatedMember relay = network.addRelay("S", upstream);
    fetch(relay, register(relay), shelf);
    set(shelf, "a", newPart());
    for (int i = 0; i < 4; i++) {
      passTime();
    }
    assertThat(parts()).contains(bolt);
    return relay;
  }

  private void passTime() {
    network.clock().advance(Duration.ofMinutes(2));
    network.sites().stream().filter(SimulatedMember::isRelay).forEach(SimulatedMember::doUpkeep);
  }

  private void disturb(SimulatedMember caller, String disturbed, LossyLink.Fate fate) {
    network.set(
        new Disturbances() {
          @Override
          public LossyLink.Fate before(SimulatedMember from, SimulatedMember to, String call) {
            return caller.equals(from) && call.equals(disturbed) ? fate : LossyLink.Fate.ARRIVES;
          }
        });
  }

  private Network withoutReleaseAtOther(SimulatedMember site) {
    Network real = network.networkOf(site, () -> true);
    return new Network() {
      @Override
      public byte[] call(String url, String token, byte[] message, Duration patience) {
        if (url.equals("R") && Message.decode(message).topic() == MessageTopic.RELEASE) {
          throw StoreException.invalid("this Holdfast does not know the message 17; upgrade it");
        }
        return real.call(url, token, message, patience);
      }

      @Override
      public ObjectService connect(String url, String token) {
        return real.connect(url, token);
      }
    };
  }
}
