package dev.holdfast.internal.simulator.federation;

import dev.holdfast.internal.simulator.SeededRandom;
import dev.holdfast.internal.store.commit.ChangeSet;
import dev.holdfast.internal.store.commit.Condition;
import dev.holdfast.internal.store.commit.Update;
import dev.holdfast.internal.store.object.StoredObject;
import dev.holdfast.store.Value;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.function.BiConsumer;
import org.jspecify.annotations.Nullable;

/** A client that links to any object by its id, garbage too, and cuts and moves references. */
final class Mutator {
  private final SimulatedNetwork network;
  private final SeededRandom random;

  Mutator(SimulatedNetwork network) {
    this.network = network;
    this.random = network.random();
  }

  static Value reference(SimulatedMember from, OwnedId target) {
    return target.site().equals(from.owner())
        ? Value.ref(target.id())
        : new Value.PeerRef(target.site().toString(), target.id());
  }

  static boolean mayRefer(SimulatedMember from, OwnedId target) {
    return target.site().equals(from.owner()) || from.knowsPeer(target.site().toString());
  }

  OwnedId create(SimulatedMember site) {
    long id =
        Objects.requireNonNull(
            network
                .client(site)
                .commit(ChangeSet.builder().create("it", "Node", Map.of()).build())
                .ids()
                .get("it"));
    network.trace().add("a client has made " + new OwnedId(site.owner(), id));
    return new OwnedId(site.owner(), id);
  }

  /** Sets a field of an object, or sets a root if the id is 0. */
  void set(SimulatedMember via, long id, String field, @Nullable OwnedId target) {
    network.trace().add("a client sets " + via + id + "." + field + " = " + target);
    Value value = target == null ? Value.NULL : reference(via, target);
    if (value instanceof Value.PeerRef stub && via.knowsPeer(stub.peer() + 2) && random.oneIn(2)) {
      value = new Value.PeerRef(stub.peer() + 2, stub.id());
    }
    ChangeSet.Builder changes = ChangeSet.builder();
    network
        .client(via)
        .commit(
            (id == StoredObject.ROOTS_ID
                    ? changes.root(field, value)
                    : changes.update(Update.of(id, Condition.ALWAYS).withSet(field, value)))
                .build());
  }

  /** Makes a cycle of objects across peers, with or without a root. */
  void makeRing() {
    makeRing((from, to) -> set(from.site(), from.id(), "a", to));
  }

  /** As {@link #makeRing()}, with another way to make each object reach the next. */
  void makeRing(BiConsumer<OwnedId, OwnedId> link) {
    List<SimulatedMember> path = new ArrayList<>();
    SimulatedMember next = random.pick(network.owners());
    while (!path.contains(next)) {
      SimulatedMember from = next;
      path.add(from);
      List<SimulatedMember> peers =
          network.owners().stream()
              .filter(other -> !other.equals(from) && mayRefer(from, new OwnedId(other, 0)))
              .toList();
      next = peers.isEmpty() ? from : random.pick(peers);
    }
    List<OwnedId> ring =
        path.subList(path.indexOf(next), path.size()).stream().map(this::create).toList();
    for (int i = 0; i < ring.size(); i++) {
      link.accept(ring.get(i), ring.get((i + 1) % ring.size()));
    }
    if (random.oneIn(2)) {
      set(next, StoredObject.ROOTS_ID, field(), ring.get(0));
    }
  }

  /** Makes a chain of new objects that crosses between peers. It may hang off any object. */
  void makeChain() {
    OwnedId last = random.pick(List.copyOf(new GlobalGraph(network).objects()));
    for (int links = random.between(1, 14); links > 0; links--) {
      SimulatedMember from = last.site();
      OwnedId next =
          create(
              random.pick(
                  network.owners().stream()
                      .filter(to -> mayRefer(from, new OwnedId(to, 0)))
                      .toList()));
      set(from, last.id(), "chain", next);
      last = next;
    }
  }

  void act() {
    SimulatedMember via = random.pick(network.sites());
    GlobalGraph graph = new GlobalGraph(network);
    List<Long> own = List.copyOf(graph.of(via.owner()).keySet());
    long id = random.oneIn(3) ? StoredObject.ROOTS_ID : random.pick(own);
    List<OwnedId> targets =
        network.owners().stream()
            .flatMap(site -> graph.of(site).keySet().stream().map(each -> new OwnedId(site, each)))
            .filter(target -> target.id() != StoredObject.ROOTS_ID && mayRefer(via, target))
            .toList();
    int kind = random.below(10);
    if (kind < 1 || targets.isEmpty()) {
      set(via, id, field(), create(via));
    } else if (kind < 4) {
      set(via, id, field(), null);
    } else {
      set(via, id, field(), random.pick(targets));
      if (kind > 7) {
        SimulatedMember other = random.pick(network.owners());
        set(other, StoredObject.ROOTS_ID, field(), null);
      }
    }
  }

  void rootGarbage() {
    SimulatedMember via = random.pick(network.owners());
    List<OwnedId> garbage =
        new GlobalGraph(network)
            .garbage().stream().filter(target -> mayRefer(via, target)).toList();
    if (!garbage.isEmpty()) {
      set(via, StoredObject.ROOTS_ID, field(), random.pick(garbage));
    }
  }

  private String field() {
    return random.oneIn(2) ? "a" : "b";
  }
}
