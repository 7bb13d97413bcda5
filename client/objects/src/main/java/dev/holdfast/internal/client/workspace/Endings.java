package dev.holdfast.internal.client.workspace;

import dev.holdfast.HoldfastException;
import dev.holdfast.ObjectGoneException;
import dev.holdfast.UnavailableException;
import dev.holdfast.internal.client.session.Backoff;
import dev.holdfast.internal.client.session.PeerIds;
import dev.holdfast.internal.client.session.Submission;
import dev.holdfast.runtime.Enhanced;
import java.util.ArrayList;
import java.util.List;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/** The ways in which a workspace's transaction ends. Its lock must be held. */
final class Endings {
  private final ObjectSpace space;
  private final FieldLoader loader;
  private final Watchlist watchlist;

  Endings(ObjectSpace space) {
    this.space = space;
    this.loader = space.loader();
    this.watchlist = loader.watchlist();
  }

  void commit() {
    space.session().checkOpen();
    space.swapped().restoreAll();
    noticeWatchedChanges();
    if (space.changed().isEmpty()) {
      loader.strays().check().requireUnchanged();
      space.changed().clear();
      return;
    }
    Backoff backoff = Backoff.forOutage();
    for (boolean first = true; ; first = false) {
      try {
        new Committer(space).commit();
        return;
      } catch (Submission.Interrupted e) {
        // An expired snapshot is no outage, so it gets its second attempt whatever the patience.
        if (!first && backoff.isOver(space.session().options().patience())) {
          throw e.giveUp();
        }
        backoff.pause();
        space.session().checkOpen();
      }
    }
  }

  /** Has the owners of watched values that were changed count as written to. */
  void noticeWatchedChanges() {
    for (Watch watch : watchlist.all()) {
      if (PeerIds.isInPeer(watch.id) && watch.isInPieces()) {
        // Nothing of it could be stored, so it is not worth depending on the peer for.
        watchlist.remove(watch);
        continue;
      }
      try {
        Watch whole = watch.isInPieces() ? reassemble(watch) : watch;
        if (whole != null && loader.hasChanged(whole)) {
          spring(whole, Enhanced.WRITE);
        }
      } catch (ObjectGoneException e) {
        // The value has outlived its owner, and is the program's own again.
        if (exists(watch.id)) {
          throw e;
        }
        watchlist.remove(watchlist.find(watch.id, watch.field));
      }
    }
    watchlist.noteCompared();
  }

  /** Refuses a read that changed an array of an object that it used. */
  void checkUnchanged() {
    for (Watch watch : watchlist.latest()) {
      ObjectState state = ObjectState.of(space.identities().instance(watch.id));
      if (state != null && space.isUsed(state) && loader.hasChanged(watch)) {
        space.checkWritable(state);
      }
    }
  }

  /** Takes back all changes, and leaves the workspace outside any transaction. */
  void rollback() {
    List<Watch> changedInPlace = new ArrayList<>();
    for (Watch watch : watchlist.all()) {
      if (isChangedOrInDoubt(watch)) {
        watch.undone = true;
        changedInPlace.add(watch);
        undo(space.identities().instance(watch.id));
      }
    }
    space.changed().objects().forEach(this::undo);
    space.swapped().discardAll();
    space.changed().clear();
    space.idle();
    // Nothing announces their next use, so they are put right now.
    boolean serviceAway = false;
    for (Watch watch : changedInPlace) {
      try {
        if (!serviceAway) {
          if (!PeerIds.isInPeer(watch.id)) {
            space.session().forget(watch.id);
          }
          spring(watch, 0);
          continue;
        }
      } catch (HoldfastException e) {
        serviceAway = e instanceof UnavailableException;
      }
      undoFromMemory(watch);
    }
  }

  private void undoFromMemory(Watch watch) {
    try {
      loader.undoFromMemory(watch);
    } catch (HoldfastException needsTheService) {
      watchlist.remove(watch);
    }
  }

  /** A rollback must succeed, also when comparing needs a service that is away. */
  private boolean isChangedOrInDoubt(Watch watch) {
    try {
      return watch.isInPieces() || loader.hasChanged(watch);
    } catch (RuntimeException e) {
      return true;
    }
  }

  private boolean exists(long id) {
    try {
      space.peek(id);
      return true;
    } catch (ObjectGoneException e) {
      return false;
    }
  }

  /** Loading the field puts the containers that are left into a new value. */
  private @Nullable Watch reassemble(Watch watch) {
    spring(watch, 0);
    return watchlist.find(watch.id, watch.field);
  }

  private void undo(@Nullable Enhanced object) {
    ObjectState state = ObjectState.of(object);
    if (state != null) {
      loader.invalidate(state);
      if (object instanceof Participant participant) {
        participant.finish();
      }
    }
  }

  private void spring(Watch watch, long writeBit) {
    Enhanced owner = space.instance(watch.id, watch.type);
    Objects.requireNonNull(owner.holdfastTrap()).spring(owner, watch.field.bit() | writeBit);
  }
}
