package dev.holdfast.internal.simulator.federation;

import static org.assertj.core.api.Assertions.assertThat;

import dev.holdfast.internal.engine.peer.Scions;
import dev.holdfast.internal.federation.relay.Relay;
import dev.holdfast.internal.store.ObjectService;
import dev.holdfast.internal.store.fetch.FetchRequest;
import dev.holdfast.internal.store.registration.RegistrationSettings;
import dev.holdfast.store.Value;
import java.time.Duration;
import java.util.List;

/** A shop whose rooted shelf refers to a bolt in its peer, and nothing else keeps the bolt. */
abstract class TwoServices {
  final SimulatedNetwork network = new SimulatedNetwork(1, Scions::new);
  final Mutator mutator = new Mutator(network);
  final SimulatedMember shop = network.addService("A");
  final SimulatedMember stock = network.addService("B");
  final long shelf;
  final Value.PeerRef bolt;

  TwoServices() {
    network.introduce(shop, "B");
    network.introduce(stock, "A");
    shelf = addShelf("shelf");
    bolt = newPart();
    set(shelf, "a", bolt);
  }

  final long addShelf(String root) {
    OwnedId object = mutator.create(shop);
    mutator.set(shop, 0, root, object);
    return object.id();
  }

  final Value.PeerRef newPart() {
    return new Value.PeerRef("B", mutator.create(stock).id());
  }

  final void set(long id, String field, Value value) {
    shop.engine().commit(Laptop.setting(id, field, value).build());
  }

  /** Collects both services, and returns the parts that are left. */
  final List<Value.PeerRef> parts() {
    shop.collect();
    stock.collect();
    return new GlobalGraph(network)
        .of(stock).keySet().stream().skip(1).map(id -> new Value.PeerRef("B", id)).toList();
  }

  final String register(SimulatedMember site) {
    return network
        .client(site)
        .register(new RegistrationSettings("guest", true, Duration.ofDays(30)));
  }

  /** Fetches an object for a registered client, and returns the stamp. */
  final long fetch(SimulatedMember site, String client, long id) {
    return network
        .client(site)
        .fetch(FetchRequest.of(id).withReplica(client))
        .stamp()
        .orElseThrow();
  }

  /** Returns a fetch of the shelf as it is now, which arrives when it is run. */
  final Runnable lateFetch(SimulatedMember site, String client) {
    ObjectService service = network.client(site);
    String snapshot = service.begin(Duration.ofHours(1)).id();
    return () -> {
      service.fetch(FetchRequest.of(shelf).withReplica(client).withTransaction(snapshot));
      service.rollback(snapshot);
    };
  }

  static String onlyClientOf(SimulatedMember site) {
    assertThat(site.engine().replicas()).hasSize(1);
    return site.engine().replicas().get(0).id();
  }

  static Relay relayOf(SimulatedMember site) {
    return site.member().relay().orElseThrow();
  }
}
