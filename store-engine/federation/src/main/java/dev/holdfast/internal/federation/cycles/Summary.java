package dev.holdfast.internal.federation.cycles;

import dev.holdfast.internal.engine.format.ByteSink;
import dev.holdfast.internal.engine.format.ByteSource;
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
 * Tells which stubs each scion reaches, for one service or several, in whole or in part. A summary
 * has only objects that no local root reaches, so an absent stub counts as alive. Paths that meet
 * are stored once, as a small graph of ids, so the size never grows with scions times stubs. Not
 * thread-safe.
 */
public final class Summary {
  /** The services that this summary covers completely. */
  final Set<String> services = new TreeSet<>();

  /** Each scion with its counter, which is the stamp of its holder's last request. */
  final Map<PeerLink, Long> scions = new LinkedHashMap<>();

  /** Each stub with its holder's stamp at summary time. Every path to the stub is included. */
  final Map<PeerLink, Long> stubs = new LinkedHashMap<>();

  /** The graph of ids. An edge into another service goes through a stub. */
  final Map<GlobalId, Set<GlobalId>> edges = new LinkedHashMap<>();

  static Summary readFrom(ByteSource in) {
    Summary summary = new Summary();
    summary.services.addAll(in.nextTexts());
    for (Map<PeerLink, Long> links : List.of(summary.scions, summary.stubs)) {
      for (int count = in.nextCount(); count > 0; count--) {
        links.put(PeerLink.readFrom(in), in.nextUnsigned());
      }
    }
    for (int count = in.nextCount(); count > 0; count--) {
      GlobalId from = GlobalId.readFrom(in);
      for (int targets = in.nextCount(); targets > 0; targets--) {
        summary.addEdge(from, GlobalId.readFrom(in));
      }
    }
    return summary;
  }

  ByteSink writeTo(ByteSink out) {
    out.putTexts(services);
    for (Map<PeerLink, Long> links : List.of(scions, stubs)) {
      out.putUnsigned(links.size());
      links.forEach((link, stamp) -> link.writeTo(out).putUnsigned(stamp));
    }
    out.putUnsigned(edges.size());
    edges.forEach((from, targets) -> from.writeTo(out).putList(targets, GlobalId::writeTo));
    return out;
  }

  void addEdge(GlobalId from, GlobalId to) {
    edges.computeIfAbsent(from, key -> new LinkedHashSet<>()).add(to);
  }

  Summary add(Summary other) {
    services.addAll(other.services);
    other.scions.forEach((link, counter) -> scions.merge(link, counter, Math::max));
    other.stubs.forEach((link, stamp) -> stubs.merge(link, stamp, Math::min));
    other.edges.forEach((from, targets) -> targets.forEach(target -> addEdge(from, target)));
    return this;
  }

  /** Makes all that these services have, and all that they refer to, count as alive. */
  void leaveOut(Predicate<String> service) {
    stubs.keySet().removeIf(link -> service.test(link.holder()));
    scions.keySet().removeIf(link -> service.test(link.target().service()));
  }

  /** Returns the scions that nothing alive reaches. A scion with no current stub is alive. */
  Set<PeerLink> garbage() {
    Set<GlobalId> alive = aliveThrough(link -> !isMatched(link));
    return filter(scions.keySet(), link -> !alive.contains(link.target()));
  }

  /** Drops the parts that are alive whatever other services say. Any detector can use the rest. */
  Summary reduce() {
    Set<GlobalId> alive =
        aliveThrough(link -> services.contains(link.holder()) && !isMatched(link));
    for (GlobalId object : alive) {
      edges
          .getOrDefault(object, Set.of())
          .forEach(target -> stubs.remove(new PeerLink(object.service(), target)));
    }
    scions.keySet().removeIf(link -> alive.contains(link.target()));
    edges.keySet().removeAll(alive);
    return this;
  }

  /** Returns the stubs of this summary that the given objects reach. */
  Set<PeerLink> stubsFrom(String service, Collection<GlobalId> objects) {
    return filter(
        closure(objects, edges).stream().map(object -> new PeerLink(service, object)).toList(),
        stubs::containsKey);
  }

  /** Returns the given objects, and all objects that lead to them. */
  Set<GlobalId> leadingTo(Collection<GlobalId> objects) {
    Map<GlobalId, Set<GlobalId>> backwards = new HashMap<>();
    edges.forEach(
        (from, targets) ->
            targets.forEach(
                target ->
                    backwards.computeIfAbsent(target, key -> new LinkedHashSet<>()).add(from)));
    return closure(objects, backwards);
  }

  /** Returns the part of one service's summary that leads to the given stubs and objects. */
  Summary slice(Collection<PeerLink> wanted, Collection<GlobalId> objects) {
    Summary slice = new Summary();
    wanted.stream()
        .filter(stubs::containsKey)
        .forEach(link -> slice.stubs.put(link, stubs.get(link)));
    Set<GlobalId> part =
        leadingTo(
            Stream.concat(objects.stream(), slice.stubs.keySet().stream().map(PeerLink::target))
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

  /** Returns the part that leads to an object, through any services. */
  Summary partLeadingTo(GlobalId object) {
    Summary part = slice(List.of(), List.of(object));
    part.scions.keySet().stream()
        .filter(stubs::containsKey)
        .forEach(link -> part.stubs.put(link, stubs.get(link)));
    return part;
  }

  private boolean isMatched(PeerLink scion) {
    return stubs.getOrDefault(scion, -1L) >= scions.getOrDefault(scion, 0L);
  }

  private Set<GlobalId> aliveThrough(Predicate<PeerLink> root) {
    return closure(scions.keySet().stream().filter(root).map(PeerLink::target).toList(), edges);
  }

  private static Set<GlobalId> closure(
      Collection<GlobalId> starts, Map<GlobalId, Set<GlobalId>> graph) {
    Set<GlobalId> reached = new LinkedHashSet<>(starts);
    Deque<GlobalId> waiting = new ArrayDeque<>(reached);
    while (!waiting.isEmpty()) {
      graph.getOrDefault(waiting.remove(), Set.of()).stream()
          .filter(reached::add)
          .forEach(waiting::add);
    }
    return reached;
  }

  private static Set<PeerLink> filter(Collection<PeerLink> links, Predicate<PeerLink> test) {
    return links.stream().filter(test).collect(Collectors.toCollection(LinkedHashSet::new));
  }
}
