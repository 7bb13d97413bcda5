package dev.holdfast.internal.federation.cycles;

import dev.holdfast.internal.engine.EngineParts;
import dev.holdfast.internal.engine.collector.RootSnapshot;
import dev.holdfast.internal.engine.format.IdSet;
import dev.holdfast.internal.engine.peer.Peer;
import dev.holdfast.internal.engine.peer.Scions;
import dev.holdfast.internal.engine.peer.StubSet;
import dev.holdfast.internal.engine.state.Store;
import dev.holdfast.internal.engine.state.View;
import dev.holdfast.internal.store.object.StoredObject;
import dev.holdfast.store.Value;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.function.Consumer;
import java.util.function.LongPredicate;
import org.jspecify.annotations.Nullable;

/**
 * Makes one service's summary from one snapshot. However many scions there are, it reads locally
 * reachable objects once, and objects that only scions reach twice. Not thread-safe.
 */
final class Summarizer {

  private final EngineParts parts;
  private final String self;
  private final View view;
  private final Summary summary = new Summary();

  /** The objects that roots, registered clients or transactions reach (the Union Rule). */
  private final IdSet local = new IdSet();

  /** The targets of scions, and the objects where paths from them meet. */
  private final IdSet junctions = new IdSet();

  private Summarizer(EngineParts parts, View view) {
    this.parts = parts;
    this.self = parts.store().header().epoch();
    this.view = view;
  }

  /** The stamp must be taken before this call, and so before anything is read. */
  static Summary run(EngineParts parts, CycleSearch search, long stamp) {
    IdSet roots = IdSet.of(StoredObject.ROOTS_ID);
    StubSet rooted = new StubSet();
    StubSet listed = new StubSet();
    Map<PeerLink, Long> counters = new LinkedHashMap<>();
    Store store = parts.store();
    if (search.automatic()) {
      parts.collector().findPastReferences();
    } else {
      parts.collector().scanThePast();
    }
    RootSnapshot rootSnapshot =
        store.locked(
            () -> {
              RootSnapshot taken = parts.collector().rootSnapshot(parts.registry()::isLive);
              if (search.automatic()) {
                roots.addAll(taken.view().pinUsable(parts.collector().young()));
              }
              rooted.addAll(parts.stubs().heldByClients());
              listed.addAll(parts.stubs().listed());
              taken.scions().forEach(held -> readCounters(parts, held, counters));
              return taken;
            });
    try (rootSnapshot) {
      Summarizer summarizer = new Summarizer(parts, rootSnapshot.view());
      summarizer.summary.services.add(summarizer.self);
      // A registered client that has yet to report may hold anything.
      if (rootSnapshot.unreported().isEmpty()) {
        rootSnapshot.local().forEach(held -> roots.addAll(held.ids()));
        rootSnapshot.past().forEach(held -> roots.addAll(held.ids()));
        summarizer.traceLocal(roots, rooted);
        summarizer.traceScions(counters, search.suspect(), listed);
        summarizer.keepPathsToStubs(listed, rooted, stamp, search.suspect());
      }
      return summarizer.summary;
    }
  }

  private static void readCounters(
      EngineParts parts, RootSnapshot.Held held, Map<PeerLink, Long> counters) {
    String holder = Objects.requireNonNull(held.holder().id());
    String self = parts.store().header().epoch();
    Scions scions = parts.scions();
    scions.forEachCounter(
        holder,
        (ids, counter) ->
            ids.intersection(held.ids())
                .forEach(
                    id -> counters.put(new PeerLink(holder, new GlobalId(self, id)), counter)));
  }

  private void traceLocal(IdSet roots, StubSet rooted) {
    local.addAll(roots);
    trace(roots, local::add, rooted::add);
  }

  private void traceScions(
      Map<PeerLink, Long> counters, @Nullable GlobalId suspect, StubSet found) {
    counters.forEach(
        (link, counter) -> {
          if (!local.contains(link.target().id())) {
            summary.scions.put(link, counter);
            junctions.add(link.target().id());
          }
        });
    IdSet seen = junctions.copy();
    trace(
        seen.copy(),
        id -> {
          boolean first = !local.contains(id) && seen.add(id);
          if (!local.contains(id) && (!first || new GlobalId(self, id).equals(suspect))) {
            junctions.add(id);
          }
          return first;
        },
        found::add);

    junctions.forEach(
        junction -> {
          GlobalId from = new GlobalId(self, junction);
          trace(
              IdSet.of(junction),
              id -> {
                if (junctions.contains(id)) {
                  summary.addEdge(from, new GlobalId(self, id));
                }
                return !local.contains(id) && !junctions.contains(id);
              },
              stub -> summary.addEdge(from, targetOf(stub)));
        });
  }

  /** Drops the objects that lead to no stub. They are in no cycle, so reference lists free them. */
  private void keepPathsToStubs(
      StubSet all, StubSet rooted, long stamp, @Nullable GlobalId suspect) {
    all.forEach(stub -> summary.stubs.put(new PeerLink(self, targetOf(stub)), stamp));
    rooted.forEach(stub -> summary.stubs.remove(new PeerLink(self, targetOf(stub))));
    Summary kept =
        summary.slice(
            summary.stubs.keySet(),
            suspect != null && suspect.service().equals(self) ? List.of(suspect) : List.of());
    summary.scions.keySet().retainAll(kept.scions.keySet());
    summary.edges.clear();
    summary.edges.putAll(kept.edges);
  }

  private GlobalId targetOf(Value.PeerRef stub) {
    Peer peer = parts.peers().find(stub.peer());
    return new GlobalId(peer == null ? "" : peer.identity(), stub.id());
  }

  /** Walks the graph. {@code follow} decides for each reference whether to read its target. */
  private void trace(IdSet waiting, LongPredicate follow, Consumer<Value.PeerRef> stubs) {
    view.drain(
        waiting,
        record -> {
          record.peerReferences(parts.store().names()).forEach(stubs);
          view.forEachTarget(
              record,
              target -> {
                if (follow.test(target)) {
                  waiting.add(target);
                }
              });
        });
  }
}
