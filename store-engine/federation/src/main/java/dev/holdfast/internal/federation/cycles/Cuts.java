package dev.holdfast.internal.federation.cycles;

import dev.holdfast.internal.engine.border.Peer;
import dev.holdfast.internal.engine.format.ByteSink;
import dev.holdfast.internal.engine.format.ByteSource;
import dev.holdfast.internal.federation.talk.Message;
import dev.holdfast.internal.federation.talk.Messenger;
import dev.holdfast.internal.federation.talk.Topic;
import dev.holdfast.internal.store.StoreException;
import java.util.Set;
import java.util.TreeSet;

/**
 * Consistent cuts, after Veiga. It gathers the summaries of all services that the peers lead to.
 * Each peer does the same for those behind it, and hands back one combined summary without what it
 * knows to be alive.
 */
final class Cuts implements Detector {
  private final Messenger messenger;
  private final Summaries summaries;

  Cuts(Messenger messenger, Summaries summaries) {
    this.messenger = messenger;
    this.summaries = summaries;
    messenger.on(Topic.GATHER, this::answer);
  }

  @Override
  public Summary investigate(Inquiry inquiry, Set<String> silent) {
    // A cycle that avoids this service is its own members' business, unless an operator asks.
    return inquiry.automatic() && summaries.of(inquiry).scions.isEmpty()
        ? new Summary()
        : gather(inquiry, new TreeSet<>(), silent);
  }

  private Summary gather(Inquiry inquiry, Set<String> visited, Set<String> silent) {
    visited.add(messenger.identity());
    Summary combined = new Summary().add(summaries.of(inquiry));
    for (Peer peer : messenger.peers()) {
      if (visited.add(peer.identity())) {
        try {
          ByteSource in =
              messenger.call(peer, Topic.GATHER, Message.writeTexts(visited, inquiry.begin()));
          visited.addAll(Message.readTexts(in));
          silent.addAll(Message.readTexts(in));
          combined.add(Summary.readFrom(in));
        } catch (StoreException e) {
          silent.add(peer.identity());
        }
      }
    }
    return combined.reduce();
  }

  private void answer(String from, ByteSource in, ByteSink out) {
    Inquiry inquiry = Inquiry.readFrom(in);
    Set<String> visited = new TreeSet<>(Message.readTexts(in));
    Set<String> silent = new TreeSet<>();
    Summary combined = gather(inquiry, visited, silent);
    combined.writeTo(Message.writeTexts(silent, Message.writeTexts(visited, out)));
  }
}
