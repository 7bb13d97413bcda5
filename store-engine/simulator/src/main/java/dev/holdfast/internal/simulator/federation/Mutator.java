package dev.holdfast.internal.simulator.federation;

import dev.holdfast.internal.simulator.Dice;
import dev.holdfast.internal.store.ChangeSet;
import dev.holdfast.internal.store.Condition;
import dev.holdfast.internal.store.StoredObject;
import dev.holdfast.internal.store.Update;
import dev.holdfast.store.Value;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/** A client that links to any object by its id, garbage too, and cuts and moves references. */
final class Mutator {
  private final Web web;
  private final Dice dice;

  Mutator(Web web) {
    this.web = web;
    this.dice = web.dice();
  }

  static Value reference(Site from, Spot target) {
    return target.site().equals(from.owner())
        ? Value.ref(target.id())
        : new Value.PeerRef(target.site().toString(), target.id());
  }

  static boolean mayRefer(Site from, Spot target) {
    return target.site().equals(from.owner())
        || from.owner().engine().port().border().peers().find(target.site().toString()) != null;
  }

  /** Returns the new object. */
  Spot create(Site site) {
    long id =
        Objects.requireNonNull(
            web.client(site)
                .commit(ChangeSet.builder().create("it", "Node", Map.of()).build())
                .ids()
                .get("it"));
    web.trace().add("a client has made " + new Spot(site.owner(), id));
    return new Spot(site.owner(), id);
  }

  /**
   * @param id 0 sets a root
   */
  void set(Site via, long id, String field, @Nullable Spot target) {
    web.trace().add("a client sets " + via + id + "." + field + " = " + target);
    Value value = target == null ? Value.NULL : reference(via, target);
    if (value instanceof Value.PeerRef stub
        && via.owner().engine().port().border().peers().find(stub.peer() + 2) != null
        && dice.oneIn(2)) {
      value = new Value.PeerRef(stub.peer() + 2, stub.id());
    }
    ChangeSet.Builder changes = ChangeSet.builder();
    web.client(via)
        .commit(
            (id == StoredObject.ROOTS_ID
                    ? changes.root(field, value)
                    : changes.update(Update.of(id, Condition.ALWAYS).withSet(field, value)))
                .build());
  }

  /** A cycle along the peers, which has a root or none. */
  void makeRing() {
    List<Site> path = new ArrayList<>();
    Site next = dice.pick(web.owners());
    while (!path.contains(next)) {
      Site from = next;
      path.add(from);
      List<Site> peers =
          web.owners().stream()
              .filter(other -> !other.equals(from) && mayRefer(from, new Spot(other, 0)))
              .toList();
      next = peers.isEmpty() ? from : dice.pick(peers);
    }
    List<Spot> ring =
        path.subList(path.indexOf(next), path.size()).stream().map(this::create).toList();
    for (int i = 0; i < ring.size(); i++) {
      set(ring.get(i).site(), ring.get(i).id(), "a", ring.get((i + 1) % ring.size()));
    }
    if (dice.oneIn(2)) {
      set(next, StoredObject.ROOTS_ID, field(), ring.get(0));
    }
  }

  void act() {
    Site via = dice.pick(web.sites());
    Truth truth = new Truth(web);
    List<Long> own = List.copyOf(truth.of(via.owner()).keySet());
    long id = dice.oneIn(3) ? StoredObject.ROOTS_ID : dice.pick(own);
    List<Spot> targets =
        web.owners().stream()
            .flatMap(site -> truth.of(site).keySet().stream().map(each -> new Spot(site, each)))
            .filter(target -> target.id() != StoredObject.ROOTS_ID && mayRefer(via, target))
            .toList();
    int kind = dice.below(10);
    if (kind < 1 || targets.isEmpty()) {
      set(via, id, field(), create(via));
    } else if (kind < 4) {
      set(via, id, field(), null);
    } else {
      set(via, id, field(), dice.pick(targets));
      if (kind > 7) {
        Site other = dice.pick(web.owners());
        set(other, StoredObject.ROOTS_ID, field(), null);
      }
    }
  }

  void rootGarbage() {
    Site via = dice.pick(web.owners());
    List<Spot> garbage =
        new Truth(web).garbage().stream().filter(target -> mayRefer(via, target)).toList();
    if (!garbage.isEmpty()) {
      set(via, StoredObject.ROOTS_ID, field(), dice.pick(garbage));
    }
  }

  private String field() {
    return dice.oneIn(2) ? "a" : "b";
  }
}
