package dev.holdfast.internal.federation.cycles;

import dev.holdfast.internal.engine.format.ByteSink;
import dev.holdfast.internal.engine.format.ByteSource;
import dev.holdfast.internal.engine.peer.Peer;
import dev.holdfast.internal.federation.messaging.MessageTopic;
import dev.holdfast.internal.federation.messaging.Messenger;
import dev.holdfast.internal.store.error.StoreException;
import java.util.Set;
import java.util.TreeSet;

/**
 * Consistent cuts, after Veiga. It gathers the summaries of all services that the peers lead to.
 * Each peer does the same for the services behind it, and returns one combined summary without the
 * objects that it knows to be alive.
 */
final class CutsDetector implements Detector {
  private final Messenger messenger;
  private final Summaries summaries;

  CutsDetector(Messenger messenger, Summaries summaries) {
    this.messenger = messenger;
    this.summaries = summaries;
    messenger.on(MessageTopic.GATHER, this::answer);
  }

  @Override
  public Summary investigate(CycleSearch search, Set<String> silent) {
    // Cycles that avoid this service are left to their own members, unless an operator asks.
    return search.automatic() && summaries.of(search).scions.isEmpty()
        ? new Summary()
        : gather(search, new TreeSet<>(silent), silent);
  }

  private Summary gather(CycleSearch search, Set<String> visited, Set<String> silent) {
    visited.add(messenger.identity());
    Summary combined = new Summary().add(summaries.of(search));
    for (Peer peer : messenger.peers()) {
      if (visited.add(peer.identity())) {
        try {
          ByteSource in =
              messenger.call(peer, MessageTopic.GATHER, search.begin().putTexts(visited));
          visited.addAll(in.nextTexts());
          silent.addAll(in.nextTexts());
          combined.add(Summary.readFrom(in));
        } catch (StoreException e) {
          silent.add(peer.identity());
        }
      }
    }
    return combined.reduce();
  }

  private void answer(String from, ByteSource in, ByteSink out) {
    CycleSearch search = CycleSearch.readFrom(in);
    Set<String> visited = new TreeSet<>(in.nextTexts());
    Set<String> silent = new TreeSet<>();
    Summary combined = gather(search, visited, silent);
    combined.writeTo(out.putTexts(visited).putTexts(silent));
  }
}
