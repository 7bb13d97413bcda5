package dev.holdfast.internal.federation.messaging;

import dev.holdfast.internal.engine.format.ByteSink;
import dev.holdfast.internal.engine.format.ByteSource;
import dev.holdfast.internal.engine.peer.Peer;
import dev.holdfast.internal.store.error.StoreException;
import dev.holdfast.internal.store.spi.StorageException;

/**
 * One message between services.
 *
 * @param from the sender's identity
 * @param to the identity that the sender expects the receiver to have; empty if not yet known
 */
@SuppressWarnings("ArrayRecordComponent") // never compared
public record Message(MessageTopic topic, String from, String to, byte[] content) {
  private static final int FORMAT = 1;

  public static Message decode(byte[] bytes) {
    try {
      ByteSource in = new ByteSource(bytes);
      if (in.nextByte() != FORMAT) {
        throw StoreException.invalid(
            "this is no message between services that this Holdfast reads");
      }
      return new Message(
          MessageTopic.of(in.nextByte()),
          Peer.checkName(in.nextText()),
          in.nextText(),
          in.nextBytes());
    } catch (StorageException e) {
      throw StoreException.invalid("the message between services is cut");
    }
  }

  public byte[] encode() {
    return new ByteSink()
        .putByte(FORMAT)
        .putByte(topic.code())
        .putText(from)
        .putText(to)
        .putBytes(content)
        .toArray();
  }
}
