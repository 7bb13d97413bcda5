package dev.holdfast.internal.federation.cycles;

import dev.holdfast.internal.federation.messaging.MessageTopic;
import dev.holdfast.internal.federation.messaging.Messenger;
import dev.holdfast.internal.store.error.StoreException;
import java.util.HashSet;
import java.util.List;
import java.util.Set;

/**
 * Back-tracing, after the Electric Communities collector. It asks the holder of each reference to a
 * suspect whether a root reaches that reference. If not, the answer names the references that lead
 * to it, and their holders are asked in turn, once for each reference.
 */
final class BacktraceDetector implements Detector {
  private final Messenger messenger;
  private final Summaries summaries;

  BacktraceDetector(Messenger messenger, Summaries summaries) {
    this.messenger = messenger;
    this.summaries = summaries;
    messenger.on(
        MessageTopic.ROOTED_STATUS,
        (from, in, out) ->
            summaries
                .of(CycleSearch.readFrom(in))
                .slice(PeerLink.readAll(in), List.of())
                .writeTo(out));
  }

  @Override
  public Summary investigate(CycleSearch search, Set<String> silent) {
    Summary own = summaries.of(search);
    GlobalId suspect = search.suspect();
    Summary known =
        own.slice(
            List.of(),
            suspect != null
                ? List.of(suspect)
                : own.scions.keySet().stream().map(PeerLink::target).toList());
    return complete(search, known, silent);
  }

  /** Asks about each scion whose stub the summary lacks. All of them must lead to the suspect. */
  Summary complete(CycleSearch search, Summary known, Set<String> silent) {
    Set<PeerLink> asked = new HashSet<>(known.stubs.keySet());
    while (true) {
      List<PeerLink> open =
          known.scions.keySet().stream().filter(link -> !asked.contains(link)).toList();
      if (open.isEmpty()) {
        return known;
      }
      String holder = open.get(0).holder();
      List<PeerLink> question = open.stream().filter(link -> link.holder().equals(holder)).toList();
      asked.addAll(question);
      try {
        known.add(
            Summary.readFrom(
                messenger.ask(
                    holder,
                    MessageTopic.ROOTED_STATUS,
                    search.begin().putList(question, PeerLink::writeTo))));
      } catch (StoreException e) {
        silent.add(holder);
      }
      // Every reference asked about leads to the suspect, so one root proves it alive.
      if (search.suspect() != null && !known.stubs.keySet().containsAll(question)) {
        return new Summary();
      }
    }
  }
}
