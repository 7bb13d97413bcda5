package dev.holdfast.internal.simulator.federation;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.catchThrowableOfType;

import dev.holdfast.internal.engine.Engine;
import dev.holdfast.internal.engine.format.ByteSink;
import dev.holdfast.internal.engine.peer.Scions;
import dev.holdfast.internal.federation.messaging.CircuitBreaker;
import dev.holdfast.internal.federation.messaging.Message;
import dev.holdfast.internal.federation.messaging.MessageTopic;
import dev.holdfast.internal.federation.relay.Relay;
import dev.holdfast.internal.simulator.LossyLink;
import dev.holdfast.internal.store.ServiceInfo;
import dev.holdfast.internal.store.Terms;
import dev.holdfast.internal.store.collector.Holder;
import dev.holdfast.internal.store.commit.ChangeSet;
import dev.holdfast.internal.store.commit.Condition;
import dev.holdfast.internal.store.commit.Update;
import dev.holdfast.internal.store.error.ErrorCode;
import dev.holdfast.internal.store.error.StoreException;
import dev.holdfast.internal.store.fetch.FetchRequest;
import dev.holdfast.internal.store.registration.RegistrationSettings;
import dev.holdfast.internal.testing.SimulatedStorage;
import dev.holdfast.store.Value;
import java.io.ByteArrayInputStream;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.Test;

/** What operators and failures do to peers and relays, beyond the seeded runs. */
class MishapsTest {
  private final SimulatedNetwork network = new SimulatedNetwork(1, Scions::new);
  private final Mutator mutator = new Mutator(network);
  private final SimulatedMember owner = network.addService("A");

  @Test
  void aRestoredServiceKeepsItsScionsAndGetsNewOnesAsSoonAsItsPeerIsNamedAgain()
      throws IOException {
    SimulatedMember peer = network.addService("B");
    network.introduce(owner, "B");
    network.introduce(peer, "A");
    OwnedId here = mutator.create(owner);
    mutator.set(owner, 0, "theirs", mutator.create(peer));
    mutator.set(peer, 0, "theirs", here);
    ByteArrayOutputStream backup = new ByteArrayOutputStream();
    owner.engine().backUp(backup);
    SimulatedStorage disk = new SimulatedStorage();
    Engine.restore(new ByteArrayInputStream(backup.toByteArray()), disk);
    SimulatedMember restored = new SimulatedMember("restored", network, disk, null);

    network.introduce(restored, "B");
    peer.member().peering().remove(owner.engine().info().epoch());
    peer.collect();
    restored.collect();

    assertThat(peer.engine().info().objects()).isEqualTo(1);
    assertThat(restored.engine().retainers(here.id()).holder().kind()).isEqualTo(Holder.Kind.PEER);
  }

  @Test
  void aRelayRefusesAnUpstreamThatWasPutBackAndHasCaughtUpSince() {
    SimulatedMember site = network.addRelay("R", owner);
    Relay relay = site.member().relay().orElseThrow();
    Runnable putBack = owner.copyDisk();
    OwnedId lost = mutator.create(owner);
    mutator.set(owner, 0, "it", lost);
    relay.catchUp();

    putBack.run();
    assertThat(mutator.create(owner).id()).isEqualTo(lost.id());
    mutator.set(owner, 0, "other", lost);
    mutator.set(owner, 0, "another", lost);

    ChangeSet edit =
        ChangeSet.builder()
            .update(Update.of(lost.id(), Condition.ALWAYS).withSet("name", Value.of("mine")))
            .build();
    assertThatThrownBy(() -> network.client(site).commit(edit)).hasMessageContaining("put back");
    assertThatThrownBy(relay::catchUp).hasMessageContaining("put back");
    assertThat(owner.engine().fetch(FetchRequest.of(lost.id())).objects().get(0).fields())
        .doesNotContainKey("name");
  }

  @Test
  void theClientsOfARelayThatIsMadeAgainNoticeThatItsUpstreamWasPutBack() {
    SimulatedMember first = network.addRelay("R", owner);
    Runnable putBack = owner.copyDisk();
    OwnedId lost = mutator.create(owner);
    mutator.set(owner, 0, "it", lost);
    first.member().relay().orElseThrow().catchUp();
    ServiceInfo seen = network.client(first).info();
    Terms known = network.client(first).terms();

    putBack.run();
    mutator.set(owner, 0, "other", mutator.create(owner));
    SimulatedMember again = network.addRelay("S", owner);
    again.member().relay().orElseThrow().catchUp();

    assertThat(network.client(again).terms().partingFrom(known, seen.epoch()).seq())
        .isLessThan(seen.seq());
    ChangeSet edit =
        ChangeSet.builder()
            .update(Update.of(lost.id(), Condition.ALWAYS).withSet("name", Value.of("mine")))
            .epoch(known.guard(seen.epoch()))
            .build();
    assertThat(
            catchThrowableOfType(StoreException.class, () -> network.client(again).commit(edit))
                .code())
        .isEqualTo(ErrorCode.EXPIRED);
  }

  @Test
  void aPeerNoticesThatAnIdWhichItRefersToWasGivenOutAgain() {
    SimulatedMember peer = network.addService("B");
    network.introduce(owner, "B");
    network.introduce(peer, "A");
    Runnable putBack = owner.copyDisk();
    OwnedId lost = mutator.create(owner);
    mutator.set(peer, 0, "theirs", lost);

    putBack.run();
    OwnedId stranger = mutator.create(owner);

    assertThatThrownBy(() -> mutator.set(peer, 0, "more", mutator.create(owner)))
        .hasMessageContaining("put back");
    assertThat(stranger.id()).isEqualTo(lost.id());
    assertThat(peer.engine().parts().peerReferences().peers().find("A").identity())
        .isNotEqualTo(owner.engine().info().epoch());
  }

  @Test
  void aChildThatRepeatsItsCommitDaysAfterItsRelayLeftAppliesItOnce() {
    SimulatedMember relay = network.addRelay("R", owner);
    String child =
        network
            .client(relay)
            .register(new RegistrationSettings("laptop", true, Duration.ofDays(30)));
    ChangeSet changes = ChangeSet.builder().replica(child).create("it", "Node", Map.of()).build();
    long seq = network.client(relay).commit(changes, "key").seq();
    relay.leave();

    network.clock().advance(Duration.ofDays(3));
    owner.doUpkeep();

    assertThat(network.client(owner).commit(changes, "key").seq()).isEqualTo(seq);
  }

  @Test
  void anEvictedRelayMissesNoChangeThoughItsFirstReportFails() {
    OwnedId object = mutator.create(owner);
    mutator.set(owner, 0, "it", object);
    SimulatedMember relay = network.addRelay("R", owner);
    owner.engine().deregister(owner.engine().replicas().get(0).id());
    mutator.set(owner, object.id(), "self", object);
    owner.crash();
    owner.start();
    network.set(
        new Disturbances() {
          @Override
          public LossyLink.Fate before(SimulatedMember from, SimulatedMember to, String what) {
            return what.equals("HOLDINGS") ? LossyLink.Fate.REQUEST_LOST : LossyLink.Fate.ARRIVES;
          }
        });
    assertThatThrownBy(relay.member().relay().orElseThrow()::report).hasMessageContaining("lost");

    network.set(new Disturbances() {});
    relay.doUpkeep();

    assertThat(new GlobalGraph(network).of(relay)).isEqualTo(new GlobalGraph(network).of(owner));
  }

  @Test
  void aFetchThatARelayGaveUpKeepsNothingInAPeerThoughItArrivesLast() {
    SimulatedMember peer = network.addService("B");
    network.introduce(owner, "B");
    network.introduce(peer, "A");
    SimulatedMember site = network.addRelay("R", owner);
    Relay relay = site.member().relay().orElseThrow();
    mutator.set(owner, 0, "it", mutator.create(peer));
    network.set(
        new Disturbances() {
          @Override
          public LossyLink.Fate before(SimulatedMember from, SimulatedMember to, String what) {
            return switch (what) {
              case "fetch" -> LossyLink.Fate.LATE;
              case "rollback" -> LossyLink.Fate.REQUEST_LOST;
              default -> LossyLink.Fate.ARRIVES;
            };
          }
        });
    assertThatThrownBy(relay::catchUp).hasMessageContaining("lost");
    network.set(new Disturbances() {});
    mutator.set(owner, 0, "it", mutator.create(owner));
    relay.report();
    assertThat(network.underWay()).hasSize(1).allSatisfy(Runnable::run);

    network.clock().advance(Duration.ofHours(1));
    owner.doUpkeep();
    relay.report();
    owner.collect();
    peer.collect();

    assertThat(peer.engine().info().objects()).isZero();
  }

  @Test
  void aMovedRelayLearnsOfAChangeToAnObjectThatItsNewUpstreamLacked() {
    SimulatedMember upper = network.addRelay("R", owner);
    SimulatedMember moved = network.addRelay("S", owner);
    OwnedId unlinked = mutator.create(owner);
    network.client(moved).fetch(FetchRequest.of(unlinked.id()));
    mutator.set(owner, unlinked.id(), "self", unlinked);
    upper.doUpkeep();

    moved.member().relay().orElseThrow().reconnect("R", "");
    moved.doUpkeep();

    assertThat(new GlobalGraph(network).of(moved).get(unlinked.id())).containsExactly(unlinked);
  }

  @Test
  void aPeerThatOnlyRestartedIsNotTakenForPutBackThoughAnOldAnswerComesLast() {
    SimulatedMember peer = network.addService("B");
    network.introduce(peer, "A");
    OwnedId early = mutator.create(owner);
    network.set(
        new Disturbances() {
          @Override
          public void after(SimulatedMember to, String what) {
            if (what.equals("TERMS")) {
              network.set(new Disturbances() {});
              ThreePeers.restart(owner);
              mutator.set(peer, 0, "late", mutator.create(owner));
            }
          }
        });

    mutator.set(peer, 0, "early", early);

    assertThat(peer.member().peers().get(0).identity()).isEqualTo(ThreePeers.identity(owner));
  }

  @Test
  void aLeavingRelayHandsOverNoRegistrationThatARelayNeverUsed() {
    SimulatedMember relay = network.addRelay("R", owner);
    network.client(relay).register(RegistrationSettings.ofRelay("S"));

    relay.leave();

    assertThat(owner.engine().replicas()).isEmpty();
  }

  @Test
  void aRelayRefusesItselfAndItsChildAsItsUpstream() {
    Relay relay = network.addRelay("R", owner).member().relay().orElseThrow();
    network.addRelay("S", network.site("R"));

    for (String url : List.of("R", "S")) {
      assertThatThrownBy(() -> relay.reconnect(url, "")).hasMessageContaining("leads back");
    }
    assertThat(relay.upstreamUrl()).isEqualTo("A");
  }

  @Test
  void refusesAMessageThatIsCutOrMayNotBePassedAlong() {
    byte[] list = new Message(MessageTopic.LIST, "other", "", new byte[0]).encode();
    byte[] routed =
        new Message(
                MessageTopic.ROUTE,
                "other",
                "",
                new ByteSink().putUnsigned(0).putBytes(list).toArray())
            .encode();

    for (byte[] message : List.of(list, routed, new byte[1])) {
      assertThat(
              catchThrowableOfType(StoreException.class, () -> owner.member().receive(message))
                  .code())
          .isEqualTo(ErrorCode.INVALID);
    }
  }

  @Test
  void whileAServiceIsAwayOnlyFourCallsWaitForIt() {
    CircuitBreaker breaker = afterAnOutage();

    assertThatThrownBy(() -> callsAtOnce(breaker, 5)).hasMessage("silent");

    assertThat(callsAtOnce(breaker, 4)).isEqualTo(4);
    assertThat(callsAtOnce(breaker, 5)).as("once it has answered").isEqualTo(5);
  }

  @Test
  void aCallReachesAServiceThatIsBackWhileABackgroundCallStillWaitsForIt() {
    assertThat(callsAtOnce(afterAnOutage(), 2)).isEqualTo(2);
  }

  private static CircuitBreaker afterAnOutage() {
    CircuitBreaker breaker = new CircuitBreaker();
    assertThatThrownBy(
            () ->
                breaker.call(
                    () -> {
                      throw StoreException.unavailable("silent");
                    }))
        .hasMessage("silent");
    return breaker;
  }

  private static int callsAtOnce(CircuitBreaker breaker, int count) {
    return count == 0 ? 0 : breaker.call(() -> 1 + callsAtOnce(breaker, count - 1));
  }
}
