package dev.holdfast.internal.protocol.http;

import dev.holdfast.internal.protocol.message.Messages;
import dev.holdfast.internal.protocol.wire.Encoding;
import dev.holdfast.internal.store.error.CommitInDoubtException;
import dev.holdfast.internal.store.error.ErrorCode;
import dev.holdfast.internal.store.error.RelayedExpiryException;
import dev.holdfast.internal.store.error.StoreException;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;

/**
 * Follows the commits whose answer was lost. The nodes of a cluster share transactions and
 * registrations, so the end of one there stops an earlier attempt. With a relay, it does not.
 * Thread-safe.
 */
final class DoubtedCommits {
  private final boolean hasChoice;
  private final Map<HttpTransport, Boolean> relays = new ConcurrentHashMap<>();

  /** Tells by its key whether an attempt in doubt is known to have gone to a relay. */
  private final Map<String, Boolean> doubted = new ConcurrentHashMap<>();

  /** {@code hasChoice} says whether a repeat may go to another node. */
  DoubtedCommits(boolean hasChoice) {
    this.hasChoice = hasChoice;
  }

  <T> T send(
      HttpTransport node, Request request, HttpAnswer.Reader<T> reader, Cancellation attempt) {
    String key = request.headers().get(Request.KEY_HEADER);
    if (key == null) {
      return node.send(request, reader, attempt);
    }
    // Ask first, since a node that fails cannot tell what it was.
    boolean isToRelay = hasChoice && isRelay(node, attempt);
    try {
      T answer = node.send(request, reader, attempt);
      doubted.remove(key);
      return answer;
    } catch (CommitInDoubtException e) {
      doubted.merge(key, isToRelay, Boolean::logicalOr);
      throw e;
    } catch (StoreException e) {
      Boolean wasToRelay = doubted.get(key);
      if (wasToRelay != null
          && e.code() == ErrorCode.EXPIRED
          && (wasToRelay || isRelay(node, attempt))) {
        throw new RelayedExpiryException(e);
      }
      if (e.code() == ErrorCode.EXPIRED || e.code() == ErrorCode.CONFLICT) {
        doubted.remove(key);
      }
      throw e;
    }
  }

  private boolean isRelay(HttpTransport node, Cancellation attempt) {
    Boolean known = relays.get(node);
    if (known == null) {
      Request request = Request.of("GET", "").accepting(Encoding.CBOR.mediaType());
      known =
          node.send(request, answer -> answer.decode(Messages.SERVICE), attempt).info().mirror()
              != null;
      relays.put(node, known);
    }
    return known;
  }
}
