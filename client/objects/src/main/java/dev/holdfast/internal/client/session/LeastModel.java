package dev.holdfast.internal.client.session;

import dev.holdfast.HoldfastException;
import dev.holdfast.OutdatedException;
import dev.holdfast.internal.client.failure.ClientFailures;
import dev.holdfast.internal.store.error.StoreException;

/** The model version that a service demands, as one program sees and sets it. Thread-safe. */
public final class LeastModel {
  private static final System.Logger LOG = System.getLogger(LeastModel.class.getName());

  private final Session session;
  private final int own;

  public LeastModel(Session session) {
    this.session = session;
    this.own = session.options().modelVersion();
  }

  public int get() {
    return ClientFailures.translating(() -> session.patiently(session.service()::leastModel));
  }

  public void demand(int version) {
    if (version < 0 || version > own) {
      throw new HoldfastException(
          ("the model version to demand is %d; it must be from 0 to this program's own, which is"
                  + " %d (Options.withModelVersion)")
              .formatted(version, own));
    }
    // An older release that demands its own version at each start must not lower the demand.
    int least = get();
    if (least > own) {
      throw new OutdatedException(outdated(least), null);
    }
    if (least != version) {
      ClientFailures.translating(
          () ->
              session.patiently(
                  () -> {
                    session.service().demandModel(version);
                    return true;
                  }));
    }
  }

  /** Warns an outdated program, which may still read. A replica learns this from its sync. */
  public void warnIfOutdated() {
    try {
      int least = session.numbering().isReplica() ? 0 : session.service().leastModel();
      if (least > own) {
        LOG.log(System.Logger.Level.WARNING, outdated(least));
      }
    } catch (StoreException e) {
      LOG.log(System.Logger.Level.DEBUG, "the service did not tell its least model version", e);
    }
  }

  private String outdated(int least) {
    return ("the service demands model version %d, and this program has version %d, so it can"
            + " read but not write; update the program")
        .formatted(least, own);
  }
}
