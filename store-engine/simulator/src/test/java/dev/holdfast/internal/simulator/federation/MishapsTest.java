package dev.holdfast.internal.simulator.federation;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.catchThrowableOfType;

import dev.holdfast.internal.engine.Engine;
import dev.holdfast.internal.engine.border.Scions;
import dev.holdfast.internal.engine.format.ByteSink;
import dev.holdfast.internal.federation.relay.Relay;
import dev.holdfast.internal.federation.talk.Breaker;
import dev.holdfast.internal.federation.talk.Message;
import dev.holdfast.internal.federation.talk.Topic;
import dev.holdfast.internal.simulator.LossyLink;
import dev.holdfast.internal.store.ChangeSet;
import dev.holdfast.internal.store.Condition;
import dev.holdfast.internal.store.ErrorCode;
import dev.holdfast.internal.store.FetchRequest;
import dev.holdfast.internal.store.Holder;
import dev.holdfast.internal.store.ReplicaSettings;
import dev.holdfast.internal.store.ServiceInfo;
import dev.holdfast.internal.store.StoreException;
import dev.holdfast.internal.store.Terms;
import dev.holdfast.internal.store.Update;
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
  private final Web web = new Web(1, Scions::new);
  private final Mutator mutator = new Mutator(web);
  private final Site owner = web.addService("A");

  @Test
  void aRestoredServiceKeepsItsScionsAndGetsNewOnesAsSoonAsItsPeerIsNamedAgain()
      throws IOException {
    Site peer = web.addService("B");
    web.introduce(owner, "B");
    web.introduce(peer, "A");
    Spot here = mutator.create(owner);
    mutator.set(owner, 0, "theirs", mutator.create(peer));
    mutator.set(peer, 0, "theirs", here);
    ByteArrayOutputStream backup = new ByteArrayOutputStream();
    owner.engine().backUp(backup);
    SimulatedStorage disk = new SimulatedStorage();
    Engine.restore(new ByteArrayInputStream(backup.toByteArray()), disk);
    Site restored = new Site("restored", web, disk, null);

    web.introduce(restored, "B");
    peer.member().peering().remove(owner.engine().info().epoch());
    peer.collect();
    restored.collect();

    assertThat(peer.engine().info().objects()).isEqualTo(1);
    assertThat(restored.engine().retainers(here.id()).holder().kind()).isEqualTo(Holder.Kind.PEER);
  }

  @Test
  void aRelayRefusesAnUpstreamThatWasPutBackAndHasCaughtUpSince() {
    Site site = web.addRelay("R", owner);
    Relay relay = site.member().relay().orElseThrow();
    Runnable putBack = owner.copyDisk();
    Spot lost = mutator.create(owner);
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
    assertThatThrownBy(() -> web.client(site).commit(edit)).hasMessageContaining("put back");
    assertThatThrownBy(relay::catchUp).hasMessageContaining("put back");
    assertThat(owner.engine().fetch(FetchRequest.of(lost.id())).objects().get(0).fields())
        .doesNotContainKey("name");
  }

  @Test
  void theClientsOfARelayThatIsMadeAgainNoticeThatItsUpstreamWasPutBack() {
    Site first = web.addRelay("R", owner);
    Runnable putBack = owner.copyDisk();
    Spot lost = mutator.create(owner);
    mutator.set(owner, 0, "it", lost);
    first.member().relay().orElseThrow().catchUp();
    ServiceInfo seen = web.client(first).info();
    Terms known = web.client(first).terms();

    putBack.run();
    mutator.set(owner, 0, "other", mutator.create(owner));
    Site again = web.addRelay("S", owner);
    again.member().relay().orElseThrow().catchUp();

    assertThat(web.client(again).terms().partingFrom(known, seen.epoch()).seq())
        .isLessThan(seen.seq());
    ChangeSet edit =
        ChangeSet.builder()
            .update(Update.of(lost.id(), Condition.ALWAYS).withSet("name", Value.of("mine")))
            .epoch(known.guard(seen.epoch()))
            .build();
    assertThat(
            catchThrowableOfType(StoreException.class, () -> web.client(again).commit(edit)).code())
        .isEqualTo(ErrorCode.EXPIRED);
  }

  @Test
  void aPeerNoticesThatAnIdWhichItRefersToWasGivenOutAgain() {
    Site peer = web.addService("B");
    web.introduce(owner, "B");
    web.introduce(peer, "A");
    Runnable putBack = owner.copyDisk();
    Spot lost = mutator.create(owner);
    mutator.set(peer, 0, "theirs", lost);

    putBack.run();
    Spot stranger = mutator.create(owner);

    assertThatThrownBy(() -> mutator.set(peer, 0, "more", mutator.create(owner)))
        .hasMessageContaining("put back");
    assertThat(stranger.id()).isEqualTo(lost.id());
    assertThat(peer.engine().port().border().peers().find("A").identity())
        .isNotEqualTo(owner.engine().info().epoch());
  }

  @Test
  void aChildThatRepeatsItsCommitDaysAfterItsRelayLeftAppliesItOnce() {
    Site relay = web.addRelay("R", owner);
    String child =
        web.client(relay).register(new ReplicaSettings("laptop", true, Duration.ofDays(30)));
    ChangeSet changes = ChangeSet.builder().replica(child).create("it", "Node", Map.of()).build();
    long seq = web.client(relay).commit(changes, "key").seq();
    relay.leave();

    web.clock().advance(Duration.ofDays(3));
    owner.tend();

    assertThat(web.client(owner).commit(changes, "key").seq()).isEqualTo(seq);
  }

  @Test
  void anEvictedRelayMissesNoChangeThoughItsFirstReportFails() {
    Spot object = mutator.create(owner);
    mutator.set(owner, 0, "it", object);
    Site relay = web.addRelay("R", owner);
    owner.engine().deregister(owner.engine().replicas().get(0).id());
    mutator.set(owner, object.id(), "self", object);
    owner.crash();
    owner.start();
    web.set(
        new Weather() {
          @Override
          public LossyLink.Fate before(Site from, Site to, String what) {
            return what.equals("HOLDINGS") ? LossyLink.Fate.REQUEST_LOST : LossyLink.Fate.ARRIVES;
          }
        });
    assertThatThrownBy(relay.member().relay().orElseThrow()::report).hasMessageContaining("lost");

    web.set(new Weather() {});
    relay.tend();

    assertThat(new Truth(web).of(relay)).isEqualTo(new Truth(web).of(owner));
  }

  @Test
  void aFetchThatARelayGaveUpKeepsNothingInAPeerThoughItArrivesLast() {
    Site peer = web.addService("B");
    web.introduce(owner, "B");
    web.introduce(peer, "A");
    Site site = web.addRelay("R", owner);
    Relay relay = site.member().relay().orElseThrow();
    mutator.set(owner, 0, "it", mutator.create(peer));
    web.set(
        new Weather() {
          @Override
          public LossyLink.Fate before(Site from, Site to, String what) {
            return switch (what) {
              case "fetch" -> LossyLink.Fate.LATE;
              case "rollback" -> LossyLink.Fate.REQUEST_LOST;
              default -> LossyLink.Fate.ARRIVES;
            };
          }
        });
    assertThatThrownBy(relay::catchUp).hasMessageContaining("lost");
    web.set(new Weather() {});
    mutator.set(owner, 0, "it", mutator.create(owner));
    relay.report();
    assertThat(web.underWay()).hasSize(1).allSatisfy(Runnable::run);

    web.clock().advance(Duration.ofHours(1));
    owner.tend();
    relay.report();
    owner.collect();
    peer.collect();

    assertThat(peer.engine().info().objects()).isZero();
  }

  @Test
  void aRelayRefusesItselfAndItsChildAsItsUpstream() {
    Relay relay = web.addRelay("R", owner).member().relay().orElseThrow();
    web.addRelay("S", web.site("R"));

    for (String url : List.of("R", "S")) {
      assertThatThrownBy(() -> relay.reconnect(url, "")).hasMessageContaining("leads back");
    }
    assertThat(relay.upstreamUrl()).isEqualTo("A");
  }

  @Test
  void refusesAMessageThatIsCutOrMayNotBePassedAlong() {
    byte[] list = new Message(Topic.LIST, "other", "", new byte[0]).encode();
    byte[] routed =
        new Message(
                Topic.ROUTE, "other", "", new ByteSink().putUnsigned(0).putBytes(list).toArray())
            .encode();

    for (byte[] message : List.of(list, routed, new byte[1])) {
      assertThat(
              catchThrowableOfType(StoreException.class, () -> owner.member().receive(message))
                  .code())
          .isEqualTo(ErrorCode.INVALID);
    }
  }

  @Test
  void whileAServiceIsAwayOnlyOneCallWaitsForIt() {
    Breaker breaker = new Breaker();
    assertThatThrownBy(
            () ->
                breaker.call(
                    () -> {
                      throw new StoreException(ErrorCode.UNAVAILABLE, "silent");
                    }))
        .hasMessage("silent");

    breaker.call(() -> assertThatThrownBy(() -> breaker.call(() -> "second")).hasMessage("silent"));

    assertThat(breaker.call(() -> breaker.call(() -> "both"))).isEqualTo("both");
  }
}
