package dev.holdfast.internal.engine.collector;

import dev.holdfast.internal.engine.format.IdSet;
import dev.holdfast.internal.engine.state.Store;
import dev.holdfast.internal.engine.state.View;
import dev.holdfast.internal.store.collector.Holder;
import dev.holdfast.internal.store.object.StoredObject;
import dev.holdfast.internal.store.object.Values;
import dev.holdfast.store.Value;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.BiConsumer;
import java.util.function.Predicate;
import java.util.stream.Stream;

/**
 * One view, with every holder at its moment. The held objects stay readable until it is closed.
 *
 * @param local the objects that clients hold
 * @param past the objects that the kept past refers to
 * @param scions the objects that peers hold
 * @param unreported a registered client that may hold anything
 */
public record RootSnapshot(
    View view, List<Held> local, List<Held> past, List<Held> scions, Optional<Holder> unreported)
    implements AutoCloseable {
  private static final Holder SURVEY = new Holder(Holder.Kind.SNAPSHOT, "survey");

  /** Readable objects, and their holder. */
  public record Held(Holder holder, IdSet ids) {}

  /** Leaves out the clients that are not counted. The caller must hold the store's lock. */
  static RootSnapshot take(Store store, ClientRoots roots, Predicate<Holder> counted) {

    List<Held> local = new ArrayList<>();
    List<Held> scions = new ArrayList<>();
    BiConsumer<Holder, IdSet> add =
        (holder, ids) -> local.add(new Held(holder, store.usableAmong(ids)));
    roots.forEachOfRegistered(add);
    roots.forEachOfReaders(counted, add);
    local.removeIf(held -> !counted.test(held.holder()));
    roots.forEachOfPeers((holder, ids) -> scions.add(new Held(holder, store.usableAmong(ids))));
    List<Held> past = new ArrayList<>();
    roots.forEachOfPast((holder, ids) -> past.add(new Held(holder, store.usableAmong(ids))));
    View view = store.view(SURVEY);
    Stream.of(local, past, scions)
        .flatMap(List::stream)
        .forEach(held -> view.pinUsable(held.ids()));
    return new RootSnapshot(
        view, local, past, scions, roots.unreported().stream().filter(counted).findFirst());
  }

  public Map<String, Value> roots() {
    return view.decode(StoredObject.ROOTS_ID).fields();
  }

  /** Returns the roots, and then the clients. */
  List<Held> rootsAndClients() {
    List<Held> all = new ArrayList<>();
    for (Map.Entry<String, Value> root : roots().entrySet()) {
      IdSet ids = IdSet.copyOf(Values.referencedIds(root.getValue()));
      all.add(new Held(new Holder(Holder.Kind.ROOT, root.getKey()), ids));
    }
    all.addAll(local);
    return all;
  }

  @Override
  public void close() {
    view.close();
  }
}
