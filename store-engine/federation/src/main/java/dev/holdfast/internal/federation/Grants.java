package dev.holdfast.internal.federation;

import dev.holdfast.internal.engine.Port;
import dev.holdfast.internal.engine.border.Border;
import dev.holdfast.internal.engine.format.IdSet;
import dev.holdfast.internal.engine.state.Store;
import dev.holdfast.internal.federation.talk.Messenger;
import dev.holdfast.internal.federation.talk.Topic;
import dev.holdfast.internal.store.ErrorCode;
import dev.holdfast.internal.store.StoreException;

/**
 * The owner's side of reference listing: it grants the scions that peers ask for, and releases
 * those that their lists leave out. Thread-safe.
 */
final class Grants {
  private final Port port;
  private final Store store;
  private final Border border;

  Grants(Port port) {
    this.port = port;
    this.store = port.store();
    this.border = port.border();
  }

  void listenTo(Messenger messenger) {
    messenger.on(
        Topic.GRANT,
        (from, in, out) -> grant(from, in.nextText(), in.nextUnsigned(), IdSet.readFrom(in)));
    messenger.on(
        Topic.LIST,
        (from, in, out) -> takeList(from, in.nextText(), in.nextUnsigned(), IdSet.readFrom(in)));
  }

  private void grant(String holder, String holderName, long stamp, IdSet ids) {
    store.afterThaw(
        () ->
            port.write(
                batch -> {
                  checkWelcome(holder, stamp);
                  long gone = ids.minus(store.population().readable()).next(0);
                  if (gone >= 0) {
                    // Not an ObjectGoneException, whose id a client would take for one of its own
                    // service.
                    throw new StoreException(
                        ErrorCode.OBJECT_GONE,
                        "object " + gone + " was collected or never existed");
                  }
                  store.checkNotFrozen(ids);
                  border.scions().grant(holder, holderName, stamp, ids, batch);
                  return true;
                }));
  }

  /** It also makes the scions that are missing, as they are after a restore on either side. */
  private void takeList(String holder, String holderName, long stamp, IdSet listed) {
    port.write(
        batch -> {
          checkWelcome(holder, stamp);
          IdSet ids =
              listed
                  .intersection(store.population().readable())
                  .minus(store.frozen().minus(border.scions().of(holder)));
          IdSet released = border.scions().takeList(holder, holderName, stamp, ids, batch);
          batch.onPublish(() -> port.collector().released(released));
          return true;
        });
  }

  private void checkWelcome(String holder, long stamp) {
    if (stamp <= 0 || stamp == Long.MAX_VALUE) {
      throw StoreException.invalid("no service sends the stamp " + stamp);
    }
    if (border.scions().isBanned(holder)) {
      throw new StoreException(
          ErrorCode.EXPIRED,
          "it has removed this service as a peer; its admin can configure it again");
    }
  }
}
