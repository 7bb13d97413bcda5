package dev.holdfast.internal.simulator.federation;

import dev.holdfast.internal.simulator.SeededRandom;
import dev.holdfast.internal.store.error.ErrorCode;
import dev.holdfast.internal.store.error.StoreException;
import dev.holdfast.internal.store.object.StoredObject;
import dev.holdfast.store.Value;
import java.util.ArrayList;
import java.util.List;

/** A few rooted objects whose fields refer to parts in a peer. Nothing else keeps a part alive. */
final class Shelves {
  private static final int COUNT = 3;

  private final SimulatedNetwork network;
  private final SeededRandom random;
  private final SimulatedMember shop;
  private final SimulatedMember stock;
  private final List<Long> ids = new ArrayList<>();
  private final long rack;

  Shelves(SimulatedNetwork network, SimulatedMember shop, SimulatedMember stock) {
    this.network = network;
    this.random = network.random();
    this.shop = shop;
    this.stock = stock;
    Mutator mutator = new Mutator(network);
    OwnedId parent = mutator.create(shop);
    rack = parent.id();
    mutator.set(shop, StoredObject.ROOTS_ID, "rack", parent);
    for (int i = 0; i < COUNT; i++) {
      OwnedId shelf = mutator.create(shop);
      ids.add(shelf.id());
      mutator.set(shop, rack, "shelf" + i, shelf);
      mutator.set(shop, shelf.id(), "a", mutator.create(stock));
    }
  }

  /** Returns one of the references into a peer among some values, or a null value. */
  static Value pickStub(List<Value> values, SeededRandom random) {
    List<Value> stubs = values.stream().filter(Value.PeerRef.class::isInstance).toList();
    return stubs.isEmpty() ? Value.NULL : random.pick(stubs);
  }

  /** The object that refers to all shelves. */
  long rack() {
    return rack;
  }

  List<Long> ids() {
    return ids;
  }

  long pick() {
    return random.pick(ids);
  }

  String field() {
    return random.oneIn(2) ? "a" : "b";
  }

  /** Clears a field, or puts a new part there, as a client without a registration. */
  void change() {
    Mutator mutator = new Mutator(network);
    try {
      mutator.set(shop, pick(), field(), random.oneIn(3) ? null : mutator.create(stock));
    } catch (StoreException e) {
      // Nothing held the new part on its way.
      e.rethrowUnless(ErrorCode.OBJECT_GONE);
    }
  }
}
