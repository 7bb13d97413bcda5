package dev.holdfast.internal.federation;

import dev.holdfast.internal.engine.EngineParts;
import dev.holdfast.internal.engine.format.IdSet;
import dev.holdfast.internal.engine.peer.Scions;
import dev.holdfast.internal.engine.state.Store;
import dev.holdfast.internal.federation.messaging.MessageTopic;
import dev.holdfast.internal.federation.messaging.Messenger;
import dev.holdfast.internal.store.error.ErrorCode;
import dev.holdfast.internal.store.error.StoreException;

/**
 * The owner's side of reference listing: it grants the scions that peers ask for, and releases the
 * scions that their lists leave out. Thread-safe.
 */
final class ScionGrants {
  /** The first release refuses with the same words. */
  private static final String REMOVED =
      "it has removed this service as a peer; its admin can configure it again";

  private final EngineParts parts;
  private final Store store;
  private final Scions scions;

  ScionGrants(EngineParts parts) {
    this.parts = parts;
    this.store = parts.store();
    this.scions = parts.scions();
  }

  /** Refuses a service that an admin has removed here. */
  static void checkNotRemoved(EngineParts parts, String sender) {
    if (parts.store().locked(() -> parts.scions().isBanned(sender))) {
      throw StoreException.expired(REMOVED);
    }
  }

  /** Whether a call failed because the peer has removed this service. */
  static boolean saysRemoved(StoreException failure) {
    return failure.getMessage().endsWith(REMOVED);
  }

  void listenTo(Messenger messenger) {
    messenger.on(
        MessageTopic.GRANT,
        (from, in, out) -> grant(from, in.nextText(), in.nextUnsigned(), IdSet.readFrom(in)));
    messenger.on(
        MessageTopic.LIST,
        (from, in, out) -> takeList(from, in.nextText(), in.nextUnsigned(), IdSet.readFrom(in)));
  }

  private void grant(String holder, String holderName, long stamp, IdSet ids) {
    store.afterThaw(
        () ->
            parts.write(
                batch -> {
                  checkSender(holder, stamp);
                  long gone = ids.minus(store.readableAmong(ids)).next(0);
                  if (gone >= 0) {
                    // A client would take a MissingObjectException's id for a local id.
                    throw new StoreException(
                        ErrorCode.OBJECT_GONE,
                        "object " + gone + " was collected or never existed");
                  }
                  store.checkNotFrozen(ids);
                  scions.grant(holder, holderName, stamp, ids, batch);
                  return true;
                }));
  }

  /** Also creates the listed scions that are missing, as after a restore on either side. */
  private void takeList(String holder, String holderName, long stamp, IdSet listed) {
    parts.run(
        batch -> {
          checkSender(holder, stamp);
          IdSet ids = store.readableAmong(listed).minus(store.frozen().minus(scions.of(holder)));
          IdSet released = scions.takeList(holder, holderName, stamp, ids, batch);
          parts.releaseScions(released, batch);
        });
  }

  private void checkSender(String holder, long stamp) {
    if (stamp <= 0 || stamp == Long.MAX_VALUE) {
      throw StoreException.invalid("no service sends the stamp " + stamp);
    }
    checkNotRemoved(parts, holder);
  }
}
