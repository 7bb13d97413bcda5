package dev.holdfast.internal.simulator.federation;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.holdfast.internal.engine.EngineParts;
import dev.holdfast.internal.engine.format.ByteSink;
import dev.holdfast.internal.federation.messaging.Message;
import dev.holdfast.internal.federation.messaging.MessageTopic;
import dev.holdfast.internal.simulator.LossyLink;
import dev.holdfast.internal.store.commit.ChangeSet;
import dev.holdfast.internal.store.fetch.FetchRequest;
import dev.holdfast.internal.store.registration.HoldingsReport;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;
import org.junit.jupiter.params.provider.ValueSource;

/** A relay leaves nothing behind at its upstream, and works on if it cannot leave. */
class RelayLeavingTest extends RelayFixture {
  @ParameterizedTest
  @ValueSource(booleans = {false, true})
  void leavesAfterItGotANewToken(boolean withCommit) {
    rooted();
    site.doUpkeep();
    relay(site).reconnect("A", "second");
    if (withCommit) {
      mutator.create(site);
    }
    assertThat(clientsOf(owner)).containsExactly("relay R");

    site.leave();

    assertThat(clientsOf(owner)).isEmpty();
    assertThat(heldAtOwner()).isEmpty();
  }

  @Test
  void takesANewTokenThoughTheOwnerHasRestartedMeanwhile() {
    restart(owner);
    relay(site).reconnect("A", "second");

    mutator.create(site);

    assertThat(clientsOf(owner)).containsExactly("relay R");
  }

  @Test
  void movingToAnotherUpstreamEndsTheRegistrationAtTheFormerOnceThatIsBack() {
    SimulatedMember child = network.addRelay("S", site);
    site.crash();
    relay(child).reconnect("A", "second");
    passTime(child);
    restart(child);
    site.start();

    passTime(child);

    assertThat(clientsOf(site)).isEmpty();
    assertThat(clientsOf(owner)).containsExactly("relay R", "relay S");
  }

  @Test
  void aRegistrationWhoseAnswerWasLostEndsByItself() {
    owner.engine().deregister(owner.engine().replicas().get(0).id());
    disturb(LossyLink.Fate.ANSWER_LOST, "register");
    assertThatThrownBy(relay(site)::report).hasMessageContaining("lost");
    heal();
    relay(site).report();

    network.clock().advance(Duration.ofHours(1));
    owner.doUpkeep();

    assertThat(clientsOf(owner)).containsExactly("relay R");
  }

  @Test
  void theNewRegistrationKeepsWhatTheMirrorRefersToInPeers() {
    SimulatedMember peer = network.addService("B");
    network.introduce(owner, "B");
    long holder = rooted();
    mutator.set(owner, holder, "far", mutator.create(peer));
    site.doUpkeep();
    relay(site).reconnect("A", "second");
    passTime(site);

    mutator.set(owner, holder, "far", null);
    owner.collect();
    peer.collect();

    assertThat(clientsOf(owner)).containsExactly("relay R");
    assertThat(peer.engine().info().objects()).isEqualTo(1);
  }

  @Test
  void aChildsCommitIsAppliedOnceThoughItIsRepeatedDaysAfterTheRelayGotANewToken() {
    ChangeSet changes =
        ChangeSet.builder().replica(laptopAt(site)).create("it", "Node", Map.of()).build();
    long seq = network.client(site).commit(changes, "key").seq();
    relay(site).reconnect("A", "second");

    network.clock().advance(Duration.ofDays(3));
    owner.doUpkeep();

    assertThat(network.client(site).commit(changes, "key").seq()).isEqualTo(seq);
  }

  @ParameterizedTest
  @ValueSource(strings = {"first", "second"})
  void aCopyOfARelayThatLeavesReleasesNothingOfTheOriginal(String token) {
    SimulatedMember copy = site.copy();
    long id = rooted();
    passTime(site);

    relay(copy).reconnect("A", token);
    copy.leave();

    assertThat(clientsOf(owner)).containsExactly("relay R");
    assertThat(heldAtOwner()).containsExactly(id);
  }

  @Test
  void anOwnerThatWasPutBackListsItsRelayOnce() {
    Runnable putBack = owner.copyDisk();
    IntStream.range(0, 3).forEach(i -> passTime(site));

    putBack.run();
    passTime(site);

    assertThat(clientsOf(owner)).containsExactly("relay R");
  }

  @ParameterizedTest
  @EnumSource(names = {"REQUEST_LOST", "ANSWER_LOST", "LATE"})
  void worksOnAfterALeaveThatFailedAndTakesItsChildrenBack(LossyLink.Fate fate) {
    String laptop = laptopAt(site);
    failToLeave(fate);

    fetch(site, laptop, mutator.create(site).id());
    restart(site);
    fetch(site, laptop, mutator.create(site).id());
    site.doUpkeep();
    network.underWay().forEach(Runnable::run);

    assertThat(relay(site).problem()).isNull();
    assertThat(clientsOf(owner)).containsExactly("relay R");
  }

  @ParameterizedTest
  @EnumSource(names = {"ANSWER_LOST", "LATE"})
  void aSecondLeaveHandsOverWhatAChildGotSinceTheFirstWhateverArrivesLate(LossyLink.Fate fate) {
    String laptop = laptopAt(site);
    long before = rooted();
    fetch(site, laptop, before);
    failToLeave(fate);
    long since = rooted();
    long stamp = fetch(site, laptop, since);

    disturb(LossyLink.Fate.REPEATED, "ADOPT");
    site.leave();
    heal();
    network.underWay().forEach(Runnable::run);

    assertThat(heldAtOwner()).containsExactly(before, since);
    owner.engine().report(laptop, new HoldingsReport(stamp, List.of(since), List.of(), null));
    assertThat(heldAtOwner()).containsExactly(since);
  }

  @Test
  void aChildThatMovedDuringAFailedLeaveKeepsWhatItGotInBothPlaces() {
    String laptop = laptopAt(site);
    failToLeave(LossyLink.Fate.ANSWER_LOST);
    long atOwner = rooted();
    fetch(owner, laptop, atOwner);
    long atRelay = rooted();
    fetch(site, laptop, atRelay);

    site.leave();

    assertThat(heldAtOwner()).containsExactly(atOwner, atRelay);
  }

  @Test
  void aSecondHandoverKeepsWhatAVersionFromTheOwnerRefersToInPeers() {
    SimulatedMember peer = network.addService("B");
    network.introduce(owner, "B");
    String laptop = laptopAt(site);
    long holder = rooted();
    mutator.set(owner, holder, "far", mutator.create(peer));
    fetch(site, laptop, holder);
    failToLeave(LossyLink.Fate.ANSWER_LOST);
    mutator.set(owner, holder, "far", mutator.create(peer));
    fetch(owner, laptop, holder);
    mutator.set(owner, holder, "far", null);

    site.leave();
    owner.collect();
    peer.collect();

    assertThat(peer.engine().info().objects()).isEqualTo(2);
  }

  @Test
  void aChildRelayThatMovesAfterAFailedLeaveMissesNoChangeAndIsListedOnce() {
    SimulatedMember child = network.addRelay("S", site);
    failToLeave(LossyLink.Fate.ANSWER_LOST);
    long id = rooted();
    relay(site).catchUp();
    relay(child).catchUp();
    mutator.set(owner, id, "self", new OwnedId(owner, id));

    relay(child).reconnect("A", "second");
    passTime(child);

    assertThat(new GlobalGraph(network).of(child)).isEqualTo(new GlobalGraph(network).of(owner));
    assertThat(clientsOf(site)).isEmpty();
    assertThat(clientsOf(owner)).containsExactly("relay R", "relay S");
  }

  @ParameterizedTest
  @EnumSource(names = {"REQUEST_LOST", "ANSWER_LOST", "LATE"})
  void hasLeftOnceTheOwnerHasItsChildrenAndReleasesItsHoldingsWhenItCan(LossyLink.Fate fate) {
    long id = rooted();
    site.doUpkeep();
    disturb(fate, "RELEASE", "deregister");
    site.leave();
    heal();
    restart(site);

    assertThatThrownBy(() -> network.client(site).fetch(FetchRequest.of(id)))
        .hasMessageContainingAll("has left", "\"A\"");
    assertThat(relay(site).problem()).contains("has left");
    site.doUpkeep();

    assertThat(site.isGone()).isTrue();
    assertThat(heldAtOwner()).isEmpty();
  }

  @Test
  void aRelayThatTheFirstReleaseLeftLeavingWorksAgainAndCanLeave() {
    String laptop = laptopAt(site);
    long before = rooted();
    fetch(site, laptop, before);
    EngineParts parts = site.engine().parts();
    byte[] children = parts.relayClients().export();
    String epoch = owner.engine().info().epoch();
    owner.member().receive(new Message(MessageTopic.ADOPT, epoch, epoch, children).encode());
    String id = owner.engine().replicas().get(0).id();
    ByteSink stuck =
        new ByteSink().putText("A").putText("second").putText(id).putFlag(true).putFlag(true);
    parts.run(batch -> batch.putEntry("relay/upstream", stuck));
    restart(site);

    owner.crash();
    assertThat(network.client(site).fetch(FetchRequest.of(before)).objects()).hasSize(1);
    assertThatThrownBy(() -> fetch(site, laptop, before))
        .as("it may hold nothing there")
        .hasMessageContaining("does not answer");
    owner.start();
    long since = rooted();
    fetch(site, laptop, since);
    site.leave();

    assertThat(clientsOf(owner)).containsExactly("laptop");
    assertThat(heldAtOwner()).containsExactly(before, since);
  }
}
