package dev.holdfast.internal.federation.cycles;

import dev.holdfast.internal.engine.format.ByteSink;
import dev.holdfast.internal.engine.format.ByteSource;
import dev.holdfast.internal.engine.peer.Peer;
import dev.holdfast.internal.federation.messaging.MessageTopic;
import dev.holdfast.internal.federation.messaging.Messenger;
import dev.holdfast.internal.store.error.StoreException;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Set;
import java.util.TreeSet;
import java.util.stream.Stream;

/**
 * The cycle-detection algebra, after Veiga. One message follows the references from the suspects.
 * Each service adds the stubs that it passes to the target set, and the scions that those depend on
 * to the source set, each with its counter. Garbage is where the two match. The paper's branches
 * travel combined, so each reference is followed once.
 *
 * <p>No reference leads from a suspect to the cycle that it hangs off. So the sources that the
 * message leaves unmatched on the way to a suspect are traced back.
 */
final class AlgebraDetector implements Detector {
  private final Messenger messenger;
  private final Summaries summaries;
  private final BacktraceDetector backtrace;

  /** The travelling message. It has yet to be delivered along the {@code pending} links. */
  private record Probe(Summary evidence, Set<PeerLink> pending, Set<String> silent) {
    static Probe readFrom(ByteSource in) {
      return new Probe(Summary.readFrom(in), PeerLink.readAll(in), new TreeSet<>(in.nextTexts()));
    }

    ByteSink writeTo(ByteSink out) {
      return evidence.writeTo(out).putList(pending, PeerLink::writeTo).putTexts(silent);
    }

    boolean isDueAt(String service) {
      return pending.stream().anyMatch(link -> link.target().service().equals(service));
    }
  }

  AlgebraDetector(Messenger messenger, Summaries summaries, BacktraceDetector backtrace) {
    this.backtrace = backtrace;
    this.messenger = messenger;
    this.summaries = summaries;
    messenger.on(
        MessageTopic.CYCLE_DETECTION,
        (from, in, out) ->
            carry(CycleSearch.readFrom(in), in.nextTexts(), Probe.readFrom(in)).writeTo(out));
  }

  @Override
  public Summary investigate(CycleSearch search, Set<String> silent) {
    Summary own = summaries.of(search);
    GlobalId suspect = search.suspect();
    Summary start = suspect == null ? new Summary() : own.slice(List.of(), List.of(suspect));
    Set<PeerLink> sources = new LinkedHashSet<>((suspect == null ? own : start).scions.keySet());
    Probe end = carry(search, List.of(), new Probe(start, sources, new TreeSet<>()));
    silent.addAll(end.silent());
    return suspect == null
        ? end.evidence()
        : backtrace.complete(search, end.evidence().partLeadingTo(suspect), silent);
  }

  /**
   * Delivers the message here, and forwards it to peers. {@code path} lists the services that wait
   * for an answer. Links into those services go back in the answer, so that calls never loop.
   */
  private Probe carry(CycleSearch search, List<String> path, Probe received) {
    List<String> onward = Stream.concat(path.stream(), Stream.of(messenger.identity())).toList();
    for (Probe probe = received; ; ) {
      deliver(search, probe);
      Probe current = probe;
      Peer next =
          messenger.peers().stream()
              .filter(peer -> !path.contains(peer.identity()) && current.isDueAt(peer.identity()))
              .findFirst()
              .orElse(null);
      if (next == null) {
        return probe;
      }
      try {
        probe =
            Probe.readFrom(
                messenger.call(
                    next,
                    MessageTopic.CYCLE_DETECTION,
                    probe.writeTo(search.begin().putTexts(onward))));
      } catch (StoreException e) {
        probe.silent().add(next.identity());
      }
      probe.pending().removeIf(link -> link.target().service().equals(next.identity()));
    }
  }

  private void deliver(CycleSearch search, Probe probe) {
    String self = messenger.identity();
    List<GlobalId> reached =
        probe.pending().stream()
            .map(PeerLink::target)
            .filter(target -> target.service().equals(self))
            .toList();
    if (!reached.isEmpty()) {
      Summary own = summaries.of(search);
      Set<PeerLink> passed = own.stubsFrom(self, reached);
      passed.removeAll(probe.evidence().stubs.keySet());
      probe.evidence().add(own.slice(passed, reached));
      probe.pending().removeIf(link -> link.target().service().equals(self));
      probe.pending().addAll(passed);
    }
  }
}
