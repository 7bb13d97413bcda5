package dev.holdfast.internal.federation.cycles;

import dev.holdfast.internal.engine.format.ByteSink;
import dev.holdfast.internal.engine.format.ByteSource;
import dev.holdfast.internal.federation.talk.Message;
import java.util.ArrayDeque;
import java.util.Collection;
import java.util.Deque;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.TreeSet;
import java.util.function.Predicate;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/**
 * Which stubs each scion reaches, for one service or several, whole or in part. It has only what no
 * local root reaches, so a stub that is absent counts as alive. Paths that meet are kept once, as a
 * small graph of ids, so it never grows with scions times stubs. Not thread-safe.
 */
public final class Summary {
  /** The services that it covers whole. */
  final Set<String> services = new TreeSet<>();

  /** With its counter: the stamp of its holder's last request. */
  final Map<Link, Long> scions = new LinkedHashMap<>();

  /** With its holder's stamp when the summary was made. All that leads to it is here. */
  final Map<Link, Long> stubs = new LinkedHashMap<>();

  /** An edge into another service goes through a stub. */
  final Map<Place, Set<Place>> edges = new LinkedHashMap<>();

  static Summary readFrom(ByteSource in) {
    Summary summary = new Summary();
    summary.services.addAll(Message.readTexts(in));
    for (Map<Link, Long> links : List.of(summary.scions, summary.stubs)) {
      for (int count = in.nextCount(); count > 0; count--) {
        links.put(Link.readFrom(in), in.nextUnsigned());
      }
    }
    for (int count = in.nextCount(); count > 0; count--) {
      Place from = Place.readFrom(in);
      for (int targets = in.nextCount(); targets > 0; targets--) {
        summary.addEdge(from, Place.readFrom(in));
      }
    }
    return summary;
  }

  ByteSink writeTo(ByteSink out) {
    Message.writeTexts(services, out);
    for (Map<Link, Long> links : List.of(scions, stubs)) {
      out.putUnsigned(links.size());
      links.forEach((link, stamp) -> link.writeTo(out).putUnsigned(stamp));
    }
    out.putUnsigned(edges.size());
    edges.forEach(
        (from, targets) -> {
          from.writeTo(out).putUnsigned(targets.size());
          targets.forEach(target -> target.writeTo(out));
        });
    return out;
  }

  void addEdge(Place from, Place to) {
    edges.computeIfAbsent(from, key -> new LinkedHashSet<>()).add(to);
  }

  Summary add(Summary other) {
    services.addAll(other.services);
    other.scions.forEach((link, counter) -> scions.merge(link, counter, Math::max));
    other.stubs.forEach((link, stamp) -> stubs.merge(link, stamp, Math::min));
    other.edges.forEach((from, targets) -> targets.forEach(target -> addEdge(from, target)));
    return this;
  }

  /**
   * The scions that nothing alive is known to reach. One whose stub is absent or older is taken as
   * alive.
   */
  Set<Link> garbage() {
    Set<Place> alive = aliveThrough(link -> !isMatched(link));
    return filter(scions.keySet(), link -> !alive.contains(link.target()));
  }

  /**
   * Drops what is alive whatever the services outside say. What is left can feed another detector.
   */
  Summary reduce() {
    Set<Place> alive = aliveThrough(link -> services.contains(link.holder()) && !isMatched(link));
    for (Place place : alive) {
      edges
          .getOrDefault(place, Set.of())
          .forEach(target -> stubs.remove(new Link(place.service(), target)));
    }
    scions.keySet().removeIf(link -> alive.contains(link.target()));
    edges.keySet().removeAll(alive);
    return this;
  }

  /** The stubs here that these objects reach. */
  Set<Link> stubsFrom(String service, Collection<Place> places) {
    return filter(
        closure(places, edges).stream().map(place -> new Link(service, place)).toList(),
        stubs::containsKey);
  }

  /** These objects, and all that leads to them. */
  Set<Place> leadingTo(Collection<Place> places) {
    Map<Place, Set<Place>> backwards = new HashMap<>();
    edges.forEach(
        (from, targets) ->
            targets.forEach(
                target ->
                    backwards.computeIfAbsent(target, key -> new LinkedHashSet<>()).add(from)));
    return closure(places, backwards);
  }

  /**
   * Of one service's summary: those of the stubs that it has, and all that they and the objects
   * depend on.
   */
  Summary slice(Collection<Link> wanted, Collection<Place> objects) {
    Summary slice = new Summary();
    wanted.stream()
        .filter(stubs::containsKey)
        .forEach(link -> slice.stubs.put(link, stubs.get(link)));
    Set<Place> part =
        leadingTo(
            Stream.concat(objects.stream(), slice.stubs.keySet().stream().map(Link::target))
                .toList());
    part.forEach(
        from ->
            edges.getOrDefault(from, Set.of()).stream()
                .filter(part::contains)
                .forEach(target -> slice.addEdge(from, target)));
    scions.forEach(
        (link, counter) -> {
          if (part.contains(link.target())) {
            slice.scions.put(link, counter);
          }
        });
    return slice;
  }

  private boolean isMatched(Link scion) {
    return stubs.getOrDefault(scion, -1L) >= scions.getOrDefault(scion, 0L);
  }

  private Set<Place> aliveThrough(Predicate<Link> root) {
    return closure(scions.keySet().stream().filter(root).map(Link::target).toList(), edges);
  }

  private static Set<Place> closure(Collection<Place> starts, Map<Place, Set<Place>> graph) {
    Set<Place> reached = new LinkedHashSet<>(starts);
    Deque<Place> waiting = new ArrayDeque<>(reached);
    while (!waiting.isEmpty()) {
      graph.getOrDefault(waiting.remove(), Set.of()).stream()
          .filter(reached::add)
          .forEach(waiting::add);
    }
    return reached;
  }

  private static Set<Link> filter(Collection<Link> links, Predicate<Link> test) {
    return links.stream().filter(test).collect(Collectors.toCollection(LinkedHashSet::new));
  }
}
