package dev.holdfast.internal.federation.cycles;

import dev.holdfast.internal.engine.format.ByteSink;
import dev.holdfast.internal.engine.format.ByteSource;
import dev.holdfast.internal.engine.peer.Peer;
import dev.holdfast.internal.federation.messaging.Message;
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
 */
final class AlgebraDetector implements Detector {
  private final Messenger messenger;
  private final Summaries summaries;

  /**
   * @param pending the references that it has yet to be delivered along
   */
  private record Journey(Summary element, Set<PeerLink> pending, Set<String> silent) {
    static Journey readFrom(ByteSource in) {
      return new Journey(
          Summary.readFrom(in), PeerLink.readAll(in), new TreeSet<>(Message.readTexts(in)));
    }

    ByteSink writeTo(ByteSink out) {
      return Message.writeTexts(silent, PeerLink.writeAll(pending, element.writeTo(out)));
    }

    boolean isDueAt(String service) {
      return pending.stream().anyMatch(link -> link.target().service().equals(service));
    }
  }

  AlgebraDetector(Messenger messenger, Summaries summaries) {
    this.messenger = messenger;
    this.summaries = summaries;
    messenger.on(
        MessageTopic.CYCLE_DETECTION,
        (from, in, out) ->
            carry(CycleSearch.readFrom(in), Message.readTexts(in), Journey.readFrom(in))
                .writeTo(out));
  }

  @Override
  public Summary investigate(CycleSearch search, Set<String> silent) {
    Journey end =
        carry(
            search,
            List.of(),
            new Journey(
                new Summary(),
                new LinkedHashSet<>(search.suspectsIn(summaries.of(search))),
                new TreeSet<>()));
    silent.addAll(end.silent());
    return end.element();
  }

  /**
   * @param path the services that wait for it; what is due there goes back, so that calls never
   *     nest deeper
   */
  private Journey carry(CycleSearch search, List<String> path, Journey received) {
    List<String> onward = Stream.concat(path.stream(), Stream.of(messenger.identity())).toList();
    for (Journey journey = received; ; ) {
      deliver(search, journey);
      Journey current = journey;
      Peer next =
          messenger.peers().stream()
              .filter(peer -> !path.contains(peer.identity()) && current.isDueAt(peer.identity()))
              .findFirst()
              .orElse(null);
      if (next == null) {
        return journey;
      }
      try {
        journey =
            Journey.readFrom(
                messenger.call(
                    next,
                    MessageTopic.CYCLE_DETECTION,
                    journey.writeTo(Message.writeTexts(onward, search.begin()))));
      } catch (StoreException e) {
        journey.silent().add(next.identity());
      }
      journey.pending().removeIf(link -> link.target().service().equals(next.identity()));
    }
  }

  private void deliver(CycleSearch search, Journey journey) {
    String self = messenger.identity();
    List<GlobalId> reached =
        journey.pending().stream()
            .map(PeerLink::target)
            .filter(place -> place.service().equals(self))
            .toList();
    if (!reached.isEmpty()) {
      Summary own = summaries.of(search);
      Set<PeerLink> passed = own.stubsFrom(self, reached);
      passed.removeAll(journey.element().stubs.keySet());
      journey.element().add(own.slice(passed, reached));
      journey.pending().removeIf(link -> link.target().service().equals(self));
      journey.pending().addAll(passed);
    }
  }
}
