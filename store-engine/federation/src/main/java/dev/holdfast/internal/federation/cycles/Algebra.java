package dev.holdfast.internal.federation.cycles;

import dev.holdfast.internal.engine.border.Peer;
import dev.holdfast.internal.engine.format.ByteSink;
import dev.holdfast.internal.engine.format.ByteSource;
import dev.holdfast.internal.federation.talk.Message;
import dev.holdfast.internal.federation.talk.Messenger;
import dev.holdfast.internal.federation.talk.Topic;
import dev.holdfast.internal.store.StoreException;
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
final class Algebra implements Detector {
  private final Messenger messenger;
  private final Summaries summaries;

  /**
   * @param pending the references that it has yet to be delivered along
   */
  private record Journey(Summary element, Set<Link> pending, Set<String> silent) {
    static Journey readFrom(ByteSource in) {
      return new Journey(
          Summary.readFrom(in), Link.readAll(in), new TreeSet<>(Message.readTexts(in)));
    }

    ByteSink writeTo(ByteSink out) {
      return Message.writeTexts(silent, Link.writeAll(pending, element.writeTo(out)));
    }

    boolean isDueAt(String service) {
      return pending.stream().anyMatch(link -> link.target().service().equals(service));
    }
  }

  Algebra(Messenger messenger, Summaries summaries) {
    this.messenger = messenger;
    this.summaries = summaries;
    messenger.on(
        Topic.CYCLE_DETECTION,
        (from, in, out) ->
            carry(Inquiry.readFrom(in), Message.readTexts(in), Journey.readFrom(in)).writeTo(out));
  }

  @Override
  public Summary investigate(Inquiry inquiry, Set<String> silent) {
    Journey end =
        carry(
            inquiry,
            List.of(),
            new Journey(
                new Summary(),
                new LinkedHashSet<>(inquiry.suspectsIn(summaries.of(inquiry))),
                new TreeSet<>()));
    silent.addAll(end.silent());
    return end.element();
  }

  /**
   * @param path the services that wait for it; what is due there goes back, so that calls never
   *     nest deeper
   */
  private Journey carry(Inquiry inquiry, List<String> path, Journey received) {
    List<String> onward = Stream.concat(path.stream(), Stream.of(messenger.identity())).toList();
    for (Journey journey = received; ; ) {
      deliver(inquiry, journey);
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
                    Topic.CYCLE_DETECTION,
                    journey.writeTo(Message.writeTexts(onward, inquiry.begin()))));
      } catch (StoreException e) {
        journey.silent().add(next.identity());
      }
      journey.pending().removeIf(link -> link.target().service().equals(next.identity()));
    }
  }

  private void deliver(Inquiry inquiry, Journey journey) {
    String self = messenger.identity();
    List<Place> reached =
        journey.pending().stream()
            .map(Link::target)
            .filter(place -> place.service().equals(self))
            .toList();
    if (!reached.isEmpty()) {
      Summary own = summaries.of(inquiry);
      Set<Link> passed = own.stubsFrom(self, reached);
      passed.removeAll(journey.element().stubs.keySet());
      journey.element().add(own.slice(passed, reached));
      journey.pending().removeIf(link -> link.target().service().equals(self));
      journey.pending().addAll(passed);
    }
  }
}
