package dev.holdfast.internal.simulator.federation;

import dev.holdfast.internal.engine.format.IdSet;
import dev.holdfast.internal.engine.format.ObjectRecord;
import dev.holdfast.internal.engine.state.Store;
import dev.holdfast.internal.engine.state.View;
import dev.holdfast.internal.simulator.Violation;
import dev.holdfast.internal.store.object.StoredObject;
import dev.holdfast.store.Value;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Collection;
import java.util.Deque;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.StringJoiner;
import java.util.TreeMap;

/** The objects of all services at one moment, read directly from their stores. */
final class GlobalGraph {

  private final Map<SimulatedMember, Map<Long, List<OwnedId>>> graphs = new LinkedHashMap<>();
  private final Map<SimulatedMember, IdSet> frozen = new HashMap<>();

  GlobalGraph(SimulatedNetwork network) {

    for (SimulatedMember site : network.sites()) {
      Store store = site.engine().parts().store();
      Map<Long, List<OwnedId>> graph = new TreeMap<>();
      try (View view = store.view(View.FETCH)) {
        store
            .readableIds()
            .forEach(
                id -> {
                  List<OwnedId> targets = targetsOf(view.read(id), site, network);
                  view.sets()
                      .forEachMember(id, member -> targets.add(new OwnedId(site.owner(), member)));
                  graph.put(id, targets);
                });
      }
      graphs.put(site, graph);
      frozen.put(site, store.frozen());
    }
  }

  private static List<OwnedId> targetsOf(
      ObjectRecord record, SimulatedMember site, SimulatedNetwork network) {
    List<OwnedId> targets = new ArrayList<>();
    for (long id : record.references()) {
      targets.add(new OwnedId(site.owner(), id));
    }
    for (Value.PeerRef stub : record.peerReferences(site.engine().parts().store().names())) {
      targets.add(new OwnedId(network.peerOf(stub.peer()), stub.id()));
    }
    return targets;
  }

  /** Returns the targets of each object of a site, by the object's id. */
  Map<Long, List<OwnedId>> of(SimulatedMember site) {
    return Objects.requireNonNull(graphs.get(site));
  }

  boolean isFrozen(SimulatedMember site, long id) {
    return Objects.requireNonNull(frozen.get(site)).contains(id);
  }

  /**
   * Checks that no reference dangles, even in garbage and in relays. Frozen objects and leaving
   * relays are exempt, since no client can reach them.
   */
  void checkClosure() {
    graphs.forEach(
        (site, graph) ->
            graph.forEach(
                (id, targets) -> {
                  if (!isFrozen(site, id) && !site.isLeaving()) {
                    checkExist(targets, Violation.Kind.LOST_OBJECT, new OwnedId(site, id));
                    checkExist(
                        List.of(new OwnedId(site.owner(), id)), Violation.Kind.LOST_OBJECT, site);
                  }
                }));
  }

  void checkExist(Collection<OwnedId> targets, Violation.Kind harm, Object holder) {
    for (OwnedId target : targets) {
      Violation.require(
          of(target.site()).containsKey(target.id()),
          harm,
          () -> target + " was collected, but " + holder + " refers to it");
    }
  }

  /** Returns the objects of all services, without the relays' copies. */
  Set<OwnedId> objects() {
    Set<OwnedId> all = new LinkedHashSet<>();
    graphs.keySet().stream()
        .filter(site -> !site.isRelay())
        .forEach(site -> of(site).keySet().forEach(id -> all.add(new OwnedId(site, id))));
    return all;
  }

  /** Returns the objects that no root reaches. */
  Set<OwnedId> garbage() {
    return garbageDespite(Set.of());
  }

  /** Returns the objects that neither a root nor one of the held objects reaches. */
  Set<OwnedId> garbageDespite(Set<OwnedId> held) {
    Set<OwnedId> left = objects();
    Deque<OwnedId> waiting = new ArrayDeque<>(held);
    left.stream().filter(it -> it.id() == StoredObject.ROOTS_ID).forEach(waiting::add);
    while (!waiting.isEmpty()) {
      OwnedId next = waiting.remove();
      if (left.remove(next)) {
        waiting.addAll(of(next.site()).getOrDefault(next.id(), List.of()));
      }
    }
    return left;
  }

  /** Returns the graph as the JSON that the trace page draws. */
  String picture() {
    Set<OwnedId> garbage = garbage();
    StringJoiner sites = new StringJoiner(",", "[", "]");
    for (SimulatedMember site : graphs.keySet()) {
      StringJoiner objects = new StringJoiner(",");
      of(site).forEach((id, targets) -> objects.add(picture(site, id, targets, garbage)));
      sites.add("{\"name\":\"%s\",\"objects\":[%s]}".formatted(site, objects));
    }
    return sites.toString();
  }

  private String picture(
      SimulatedMember site, long id, List<OwnedId> targets, Set<OwnedId> garbage) {
    boolean isGarbage = garbage.contains(new OwnedId(site.owner(), id));
    String state = isFrozen(site, id) ? "frozen" : isGarbage ? "garbage" : "live";
    StringJoiner links = new StringJoiner(",");
    for (OwnedId target : targets) {
      SimulatedMember drawnIn = target.site().equals(site.owner()) ? site : target.site();
      links.add("\"" + drawnIn + "/" + target.id() + "\"");
    }
    return "{\"id\":%d,\"state\":\"%s\",\"to\":[%s]}".formatted(id, state, links);
  }
}
