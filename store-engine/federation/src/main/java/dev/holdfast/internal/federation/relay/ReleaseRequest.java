package dev.holdfast.internal.federation.relay;

import dev.holdfast.internal.engine.EngineParts;
import dev.holdfast.internal.engine.format.ByteSink;
import dev.holdfast.internal.engine.format.ByteSource;
import dev.holdfast.internal.federation.messaging.Message;
import dev.holdfast.internal.federation.messaging.MessageTopic;
import dev.holdfast.internal.store.error.ErrorCode;
import dev.holdfast.internal.store.error.StoreException;
import java.util.List;

/**
 * A relay's request to end one of its registrations. Each relay on the way to the owner takes it
 * too, since one that leaves passes its children's registrations on.
 *
 * @param marks the relay's {@link ReportMarks} when it gave the registration up
 * @param isInUse whether the relay goes on with the same id at an upstream that has a later mark
 */
public record ReleaseRequest(String id, List<String> marks, boolean isInUse) {
  public static ReleaseRequest readFrom(ByteSource in) {
    return new ReleaseRequest(in.nextText(), in.nextTexts(), in.nextFlag());
  }

  /** Whether a refusal comes from a service of the first release, which knows no such request. */
  static boolean isUnknownTo(StoreException refusal) {
    return refusal.code() == ErrorCode.INVALID
        && refusal.getMessage().contains("does not know the message");
  }

  Message toMessage(String epoch) {
    byte[] content = new ByteSink().putText(id).putTexts(marks).putFlag(isInUse).toArray();
    return new Message(MessageTopic.RELEASE, epoch, epoch, content);
  }

  /** Applies the request at the owner, and returns the encoded {@link Answer}. */
  public byte[] applyAtOwner(EngineParts parts) {
    return new Answer(applyTo(parts), true).encode();
  }

  /** Returns whether the registration was made with this very service. */
  boolean applyTo(EngineParts parts) {
    return parts
        .relayClients()
        .release(id, mark -> mark.isEmpty() ? !isInUse : ReportMarks.gave(marks, mark));
  }

  /**
   * What a service says to the request.
   *
   * @param isFromHere whether the registration was made with this very service
   * @param ownerKnowsAll whether the owner has been told all that this service's clients hold
   */
  record Answer(boolean isFromHere, boolean ownerKnowsAll) {
    static Answer decode(byte[] bytes) {
      ByteSource in = new ByteSource(bytes);
      return new Answer(in.nextFlag(), !in.atEnd() && in.nextFlag());
    }

    byte[] encode() {
      return new ByteSink().putFlag(isFromHere).putFlag(ownerKnowsAll).toArray();
    }
  }
}
