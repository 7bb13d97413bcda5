package dev.holdfast.internal.simulator.engine.model;

import dev.holdfast.internal.simulator.SmallIdSet;
import dev.holdfast.internal.store.collector.Holder;
import java.time.Duration;
import java.time.InstantSource;
import java.util.ArrayList;
import java.util.List;
import java.util.function.Consumer;

/** The promises that one service has made to its clients. */
public final class Promises {
  private final InstantSource clock;
  private final List<Promise> all = new ArrayList<>();

  public Promises(InstantSource clock) {
    this.clock = clock;
  }

  public Promise make(Holder holder, Duration lease, long fromMillis) {
    all.removeIf(Promise::hasEnded);
    Promise promise = new Promise(holder, lease, fromMillis);
    all.add(promise);
    return promise;
  }

  public boolean binds(Promise promise) {
    return promise.bindsAt(clock.millis());
  }

  public void forEachBinding(Consumer<Promise> visitor) {
    long now = clock.millis();
    for (Promise promise : all) {
      if (promise.bindsAt(now)) {
        visitor.accept(promise);
      }
    }
  }

  /** Returns the objects that are promised to holders of these kinds. */
  public SmallIdSet to(Holder.Kind... kinds) {
    SmallIdSet ids = new SmallIdSet();
    forEachBinding(
        promise -> {
          if (List.of(kinds).contains(promise.holder().kind())) {
            ids.addAll(promise.ids());
          }
        });
    return ids;
  }

  /** A restart ends transactions and snapshots, and renews the leases of registered clients. */
  public void restarted(long stoppedMillis) {
    for (Promise promise : all) {
      if (promise.holder().kind() != Holder.Kind.REPLICA) {
        promise.end();
      } else if (promise.bindsAt(stoppedMillis)) {
        promise.renew(clock.millis());
      }
    }
  }
}
