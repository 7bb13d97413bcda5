package dev.holdfast.internal.federation.cycles;

import dev.holdfast.internal.engine.Port;
import dev.holdfast.internal.engine.border.Peer;
import dev.holdfast.internal.engine.border.StubSet;
import dev.holdfast.internal.engine.collector.Survey;
import dev.holdfast.internal.engine.format.IdSet;
import dev.holdfast.internal.engine.format.ObjectRecord;
import dev.holdfast.internal.engine.state.View;
import dev.holdfast.internal.store.StoredObject;
import dev.holdfast.store.Value;
import java.util.Arrays;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.function.Consumer;
import java.util.function.LongPredicate;
import org.jspecify.annotations.Nullable;

/**
 * Makes one service's summary from one snapshot. However many scions there are, it reads what the
 * local roots reach once, and what only scions reach twice. Not thread-safe.
 */
final class Summarizer {
  private static final int PREFETCHED = 1_024;

  private final Port port;
  private final String self;
  private final View view;
  private final Summary summary = new Summary();

  /** Reached by roots, replicas or transactions: the Union Rule. */
  private final IdSet local = new IdSet();

  /** The targets of scions, and the objects where paths from them meet. */
  private final IdSet junctions = new IdSet();

  private Summarizer(Port port, View view) {
    this.port = port;
    this.self = port.store().header().epoch();
    this.view = view;
  }

  /**
   * @param stamp from before anything is looked at
   */
  static Summary run(Port port, Inquiry inquiry, long stamp) {
    Survey survey;
    IdSet roots = IdSet.of(StoredObject.ROOTS_ID);
    StubSet rooted;
    StubSet listed;
    Map<Link, Long> counters = new LinkedHashMap<>();
    synchronized (port.store()) {
      survey = port.collector().survey(port.replicas()::isLive);
      if (inquiry.automatic()) {
        roots.addAll(
            port.collector()
                .young()
                .intersection(port.store().population().readable())
                .minus(port.store().frozen()));
        survey.view().pinned().addAll(roots);
      }
      rooted = port.border().stubs().heldByClients();
      listed = port.border().stubs().listed();
      survey.scions().forEach(held -> readCounters(port, held, counters));
    }
    try (survey) {
      Summarizer summarizer = new Summarizer(port, survey.view());
      summarizer.summary.services.add(summarizer.self);
      // A replica that has yet to report may hold anything.
      if (survey.unreported().isEmpty()) {
        survey.local().forEach(held -> roots.addAll(held.ids()));
        summarizer.traceLocal(roots, rooted);
        summarizer.traceScions(counters, inquiry.suspect(), listed);
        summarizer.keepWhatMatters(listed, rooted, stamp, inquiry.suspect());
      }
      return summarizer.summary;
    }
  }

  private static void readCounters(Port port, Survey.Held held, Map<Link, Long> counters) {
    String holder = Objects.requireNonNull(held.holder().id());
    port.border()
        .scions()
        .forEachCounter(
            holder,
            (ids, counter) ->
                ids.intersection(held.ids())
                    .forEach(
                        id ->
                            counters.put(
                                new Link(holder, new Place(port.store().header().epoch(), id)),
                                counter)));
  }

  private void traceLocal(IdSet roots, StubSet rooted) {
    local.addAll(roots);
    trace(roots, local::add, rooted::add);
  }

  private void traceScions(Map<Link, Long> counters, @Nullable Place suspect, StubSet found) {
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
          if (!local.contains(id) && (!first || new Place(self, id).equals(suspect))) {
            junctions.add(id);
          }
          return first;
        },
        found::add);

    junctions.forEach(
        junction -> {
          Place from = new Place(self, junction);
          trace(
              IdSet.of(junction),
              id -> {
                if (junctions.contains(id)) {
                  summary.addEdge(from, new Place(self, id));
                }
                return !local.contains(id) && !junctions.contains(id);
              },
              stub -> summary.addEdge(from, placeOf(stub)));
        });
  }

  /** What leads to no stub is in no cycle, and goes by reference listing. */
  private void keepWhatMatters(StubSet all, StubSet rooted, long stamp, @Nullable Place suspect) {
    all.forEach(stub -> summary.stubs.put(new Link(self, placeOf(stub)), stamp));
    rooted.forEach(stub -> summary.stubs.remove(new Link(self, placeOf(stub))));
    Summary kept =
        summary.slice(
            summary.stubs.keySet(),
            suspect != null && suspect.service().equals(self) ? List.of(suspect) : List.of());
    summary.scions.keySet().retainAll(kept.scions.keySet());
    summary.edges.clear();
    summary.edges.putAll(kept.edges);
  }

  private Place placeOf(Value.PeerRef stub) {
    Peer peer = port.border().peers().find(stub.peer());
    return new Place(peer == null ? "" : peer.identity(), stub.id());
  }

  /**
   * @param follow tells for each reference whether to read its target
   */
  private void trace(IdSet waiting, LongPredicate follow, Consumer<Value.PeerRef> stubs) {
    while (!waiting.isEmpty()) {
      long[] ids = waiting.take(PREFETCHED);
      view.prefetch(ids);
      for (long id : ids) {
        ObjectRecord record = view.read(id);
        record.peerReferences(port.store().names()).forEach(stubs);
        Arrays.stream(record.references()).filter(follow).forEach(waiting::add);
      }
    }
  }
}
