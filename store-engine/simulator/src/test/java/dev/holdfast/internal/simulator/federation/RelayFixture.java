package dev.holdfast.internal.simulator.federation;

import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.holdfast.internal.engine.peer.Scions;
import dev.holdfast.internal.federation.relay.Relay;
import dev.holdfast.internal.simulator.LossyLink;
import dev.holdfast.internal.store.fetch.FetchRequest;
import dev.holdfast.internal.store.object.StoredObject;
import dev.holdfast.internal.store.registration.RegistrationSettings;
import java.time.Duration;
import java.util.List;
import java.util.Set;
import java.util.TreeSet;

/** An owner with one relay, on a network that loses the calls which a test names. */
abstract class RelayFixture {
  final SimulatedNetwork network = new SimulatedNetwork(1, Scions::new);
  final Mutator mutator = new Mutator(network);
  final SimulatedMember owner = network.addService("A");
  final SimulatedMember site = network.addRelay("R", owner);

  static Relay relay(SimulatedMember member) {
    return member.member().relay().orElseThrow();
  }

  static List<String> clientsOf(SimulatedMember member) {
    return member.engine().replicas().stream().map(it -> it.settings().name()).toList();
  }

  /** Makes an object that the root "it" refers to, in place of the one before. */
  long rooted() {
    OwnedId object = mutator.create(owner);
    mutator.set(owner, 0, "it", object);
    return object.id();
  }

  String laptopAt(SimulatedMember member) {
    return network
        .client(member)
        .register(new RegistrationSettings("laptop", true, Duration.ofDays(30)));
  }

  long fetch(SimulatedMember member, String client, long id) {
    return network
        .client(member)
        .fetch(FetchRequest.of(id).withReplica(client))
        .stamp()
        .orElseThrow();
  }

  /** Removes the root, and returns the ids that the owner has after a collection. */
  Set<Long> heldAtOwner() {
    mutator.set(owner, 0, "it", null);
    owner.collect();
    Set<Long> ids = new TreeSet<>(new GlobalGraph(network).of(owner).keySet());
    ids.remove(StoredObject.ROOTS_ID);
    return ids;
  }

  void disturb(LossyLink.Fate fate, String... calls) {
    network.set(
        new Disturbances() {
          @Override
          public LossyLink.Fate before(SimulatedMember from, SimulatedMember to, String call) {
            return List.of(calls).contains(call) ? fate : LossyLink.Fate.ARRIVES;
          }
        });
  }

  void heal() {
    network.set(new Disturbances() {});
  }

  void failToLeave(LossyLink.Fate ofHandover) {
    disturb(ofHandover, "ADOPT");
    assertThatThrownBy(site::leave).hasMessageContaining("lost");
    heal();
  }

  void passTime(SimulatedMember member) {
    network.clock().advance(Duration.ofMinutes(2));
    member.doUpkeep();
  }

  static void restart(SimulatedMember member) {
    member.crash();
    member.start();
  }
}
