package dev.holdfast.internal.simulator.federation;

import static org.assertj.core.api.Assertions.catchThrowableOfType;

import dev.holdfast.internal.engine.peer.Scions;
import dev.holdfast.internal.simulator.LossyLink;
import dev.holdfast.internal.store.collector.CollectorSettings;
import dev.holdfast.internal.store.error.ErrorCode;
import dev.holdfast.internal.store.error.StoreException;
import java.util.List;
import java.util.Set;
import java.util.stream.Stream;
import org.junit.jupiter.api.BeforeEach;

/** The services A, B and C, each a peer of the others. */
abstract class ThreePeers {
  final SimulatedNetwork network = new SimulatedNetwork(1, Scions::new);
  final Mutator mutator = new Mutator(network);
  final SimulatedMember shop = network.addService("A");
  final SimulatedMember stock = network.addService("B");
  final SimulatedMember depot = network.addService("C");

  @BeforeEach
  void introduce() {
    for (SimulatedMember site : network.sites()) {
      network.sites().stream()
          .filter(other -> other != site)
          .forEach(other -> network.introduce(site, other.toString()));
    }
  }

  List<OwnedId> chain(SimulatedMember... sites) {
    List<OwnedId> chain = Stream.of(sites).map(mutator::create).toList();
    for (int i = 1; i < chain.size(); i++) {
      link(chain.get(i - 1), "next", chain.get(i));
    }
    return chain;
  }

  List<OwnedId> ring(SimulatedMember... sites) {
    List<OwnedId> ring = chain(sites);
    link(ring.get(ring.size() - 1), "next", ring.get(0));
    return ring;
  }

  void link(OwnedId from, String field, OwnedId to) {
    mutator.set(from.site(), from.id(), field, to);
  }

  Set<OwnedId> garbage() {
    GlobalGraph graph = new GlobalGraph(network);
    graph.checkClosure();
    return graph.garbage();
  }

  /** Runs an action just before each message of a topic. */
  void before(String topic, Runnable action) {
    network.set(
        new Disturbances() {
          private boolean busy;

          @Override
          public LossyLink.Fate before(SimulatedMember from, SimulatedMember to, String what) {
            if (what.equals(topic) && !busy) {
              busy = true;
              action.run();
              busy = false;
            }
            return LossyLink.Fate.ARRIVES;
          }
        });
  }

  void lose(String topic) {
    network.set(
        new Disturbances() {
          @Override
          public LossyLink.Fate before(SimulatedMember from, SimulatedMember to, String what) {
            return what.equals(topic) ? LossyLink.Fate.REQUEST_LOST : LossyLink.Fate.ARRIVES;
          }
        });
  }

  static String identity(SimulatedMember site) {
    return site.engine().info().epoch();
  }

  static void pause(SimulatedMember site) {
    site.engine().collector().configure(CollectorSettings::pause);
  }

  static void restart(SimulatedMember site) {
    site.crash();
    site.start();
  }

  static ErrorCode codeOf(Runnable call) {
    return catchThrowableOfType(StoreException.class, call::run).code();
  }
}
