package dev.holdfast.internal.simulator.federation;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.holdfast.internal.federation.messaging.Message;
import dev.holdfast.internal.federation.messaging.MessageTopic;
import dev.holdfast.internal.federation.messaging.Network;
import dev.holdfast.internal.federation.relay.Relay;
import dev.holdfast.internal.store.ObjectService;
import dev.holdfast.internal.store.error.StoreException;
import dev.holdfast.internal.store.fetch.FetchRequest;
import dev.holdfast.internal.store.registration.RegistrationInfo;
import java.time.Duration;
import org.junit.jupiter.api.Test;

/** A relay whose owner knows no release, and takes a child only from the first handover. */
class RelayOfFirstReleaseTest extends RelayFixture {
  private final Relay relay = new Relay(site.engine(), new FirstRelease(), "R");
  private int handovers;

  @Test
  void endsItsOldRegistrationWithTheOldToken() {
    relay.reconnect("A", "second");
    relay.endFormerRegistrations();

    assertThat(owner.engine().replicas())
        .extracting(RegistrationInfo::owner)
        .containsExactly("second");
  }

  @Test
  void keepsItsOldRegistrationForTheKeysOfADurableChildUntilItLeaves() {
    String laptop = laptopAt(site);
    relay.reconnect("A", "second");
    relay.endFormerRegistrations();
    assertThat(clientsOf(owner)).containsExactly("relay R", "relay R");
    assertThatThrownBy(relay::leave).hasMessage("lost");
    long since = rooted();
    relay.fetch(FetchRequest.of(since).withReplica(laptop));

    relay.leave();

    assertThat(relay.isDone()).isTrue();
    assertThat(clientsOf(owner)).containsExactly("laptop");
    assertThat(heldAtOwner()).containsExactly(since);
  }

  private final class FirstRelease implements Network {
    private final Network real = network.networkOf(site, () -> true);

    @Override
    public byte[] call(String url, String token, byte[] message, Duration patience) {
      MessageTopic topic = Message.decode(message).topic();
      if (topic == MessageTopic.RELEASE) {
        throw StoreException.invalid("this Holdfast does not know the message 17; upgrade it");
      }
      if (topic == MessageTopic.ADOPT && handovers++ > 0) {
        return new byte[0];
      }
      byte[] answer = real.call(url, token, message, patience);
      if (topic == MessageTopic.ADOPT) {
        throw StoreException.unavailable("lost");
      }
      return answer;
    }

    @Override
    public ObjectService connect(String url, String token) {
      return real.connect(url, token);
    }
  }
}
