package dev.holdfast.internal.simulator.federation;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.holdfast.internal.engine.Engine;
import dev.holdfast.internal.engine.peer.Scions;
import dev.holdfast.internal.store.ObjectService;
import dev.holdfast.internal.store.commit.ChangeSet;
import dev.holdfast.internal.store.commit.CommitResult;
import dev.holdfast.internal.store.commit.KeyedCommit;
import dev.holdfast.internal.store.error.ErrorCode;
import dev.holdfast.internal.store.error.StoreException;
import dev.holdfast.internal.store.fetch.UnlinkedQuery;
import dev.holdfast.internal.store.registration.HoldingsReport;
import dev.holdfast.internal.store.registration.RegistrationSettings;
import dev.holdfast.store.Value;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.OptionalInt;
import java.util.OptionalLong;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** Series, cuts and model versions where peers and relays take part. */
class OfflineWorkTest {
  private static final ChangeSet EDIT = ChangeSet.builder().root("a", Value.of(1)).build();

  private final SimulatedNetwork network = new SimulatedNetwork(1, Scions::new);
  private final Mutator mutator = new Mutator(network);
  private final SimulatedMember owner = network.addService("A");

  private SimulatedMember addPeer() {
    SimulatedMember peer = network.addService("B");
    network.introduce(owner, "B");
    network.introduce(peer, "A");
    return peer;
  }

  private static String register(ObjectService service) {
    return service.register(new RegistrationSettings("laptop", true, Duration.ofDays(30)));
  }

  private static void assertRefused(ErrorCode code, Runnable call) {
    assertThatThrownBy(call::run)
        .isInstanceOfSatisfying(StoreException.class, e -> assertThat(e.code()).isEqualTo(code));
  }

  @ParameterizedTest
  @ValueSource(booleans = {false, true})
  void anObjectIsLinkedUntilItsPeerLetsGo(boolean restarts) {
    SimulatedMember peer = addPeer();
    OwnedId object = mutator.create(owner);
    List<Long> ids = List.of(object.id());
    mutator.set(owner, 0, "it", object);
    mutator.set(peer, 0, "theirs", object);
    owner.engine().commit(ChangeSet.builder().root("it", Value.NULL).build());
    long base = owner.engine().info().seq();
    assertThat(owner.engine().unlinked(UnlinkedQuery.of(ids, base - 1))).isEmpty();

    peer.engine().commit(ChangeSet.builder().root("theirs", Value.NULL).build());
    peer.collect();
    if (restarts) {
      owner.crash();
      owner.start();
    }

    Engine engine = owner.engine();
    assertThat(engine.unlinked(UnlinkedQuery.of(ids, base))).isEqualTo(ids);
    assertRefused(
        ErrorCode.CONFLICT, () -> engine.commit(EDIT.withUncutSince(OptionalLong.of(base))));
    long now = engine.info().seq();
    assertThat(engine.commit(EDIT.withUncutSince(OptionalLong.of(now))).seq()).isEqualTo(now + 1);
  }

  @Test
  void aSeriesGoesOnPastACommitThatRefersIntoAPeer() {
    SimulatedMember peer = addPeer();
    Value theirs = new Value.PeerRef("B", mutator.create(peer).id());
    List<KeyedCommit> series =
        List.of(
            new KeyedCommit("0", ChangeSet.builder().create("a", "Node", Map.of()).build()),
            new KeyedCommit(
                "1",
                ChangeSet.builder()
                    .create("b", "Node", Map.of("a", Value.newRef("a"), "far", theirs))
                    .build()),
            new KeyedCommit("2", ChangeSet.builder().root("it", Value.newRef("b")).build()));

    assertThat(owner.engine().commitAll(series)).hasSize(3);
    owner.collect();
    peer.collect();

    assertThat(owner.engine().info().objects()).isEqualTo(2);
    assertThat(peer.engine().info().objects()).isEqualTo(1);
  }

  @Test
  void aRelayPassesASeriesOnAndItsChildHoldsWhatThatCreated() {
    SimulatedMember site = network.addRelay("R", owner);
    ObjectService relay = network.client(site);
    String child = register(relay);
    List<KeyedCommit> series =
        List.of(
            new KeyedCommit(
                "0", ChangeSet.builder().replica(child).create("a", "Node", Map.of()).build()),
            new KeyedCommit(
                "1",
                ChangeSet.builder()
                    .replica(child)
                    .create("b", "Node", Map.of("a", Value.newRef("a")))
                    .build()),
            new KeyedCommit("2", ChangeSet.builder().replica(child).read(0, 99).build()));

    List<CommitResult> results = relay.commitAll(series);
    site.collect();
    site.member().relay().orElseThrow().report();
    owner.collect();

    assertThat(results).extracting(CommitResult::seq).containsExactly(1L, 2L);
    assertThat(relay.commitAll(series)).extracting(CommitResult::seq).containsExactly(1L, 2L);
    assertThat(owner.engine().info().objects()).isEqualTo(2);
    assertThat(site.engine().info().objects()).isEqualTo(2);
  }

  @Test
  void aRelayTellsOfACutThatItsMirrorLacks() {
    OwnedId object = mutator.create(owner);
    mutator.set(owner, 0, "it", object);
    ObjectService relay = network.client(network.addRelay("R", owner));
    long base = owner.engine().info().seq();
    owner.engine().commit(ChangeSet.builder().root("it", Value.NULL).build());

    assertThat(relay.unlinked(UnlinkedQuery.of(List.of(object.id()), base)))
        .containsExactly(object.id());
    assertRefused(
        ErrorCode.CONFLICT, () -> relay.commit(EDIT.withUncutSince(OptionalLong.of(base))));
    assertThat(relay.info().seq()).isEqualTo(base + 1);
  }

  @Test
  void theDemandHoldsThroughTwoRelaysForProgramsAndNotForOtherCallers() {
    ObjectService relay = network.client(network.addRelay("S", network.addRelay("R", owner)));
    ChangeSet ofProgram = EDIT.withReplica(register(relay));
    owner.engine().demandModel(2);

    assertThat(relay.leastModel()).isEqualTo(2);
    assertRefused(ErrorCode.INVALID, () -> relay.demandModel(0));
    assertRefused(ErrorCode.OUTDATED, () -> relay.commit(ofProgram));
    assertRefused(ErrorCode.OUTDATED, () -> relay.commit(EDIT.withModel(OptionalInt.of(1))));
    assertRefused(
        ErrorCode.OUTDATED, () -> relay.commitAll(List.of(new KeyedCommit("0", ofProgram))));
    assertRefused(
        ErrorCode.OUTDATED, () -> relay.stage(relay.begin(Duration.ofMinutes(1)).id(), ofProgram));
    assertThat(relay.commit(ofProgram.withModel(OptionalInt.of(2))).seq()).isEqualTo(1);
    assertThat(relay.commit(ChangeSet.builder().root("b", Value.of(1)).build()).seq()).isEqualTo(2);
  }

  @Test
  void aRelayListsWhatEachChildHasSetAsideAndTellsItsUpstreamTheSum() {
    SimulatedMember site = network.addRelay("R", owner);
    ObjectService relay = network.client(site);
    for (int count = 1; count <= 2; count++) {
      relay.report(
          register(relay),
          new HoldingsReport(
              0, List.of(), List.of(), null, false, List.of(), OptionalInt.of(count)));
    }
    site.member().relay().orElseThrow().report();

    assertThat(site.engine().replicas())
        .extracting(it -> it.setAside().orElseThrow())
        .containsExactly(1, 2);
    assertThat(owner.engine().replicas().get(0).setAside()).hasValue(3);
  }
}
