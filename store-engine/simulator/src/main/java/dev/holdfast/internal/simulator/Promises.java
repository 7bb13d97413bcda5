package dev.holdfast.internal.simulator;

import dev.holdfast.internal.store.Holder;
import java.time.Duration;
import java.time.InstantSource;
import java.util.ArrayList;
import java.util.List;
import java.util.function.Consumer;

/** What all clients of one service were promised. */
final class Promises {
  private final InstantSource clock;
  private final List<Promise> all = new ArrayList<>();

  Promises(InstantSource clock) {
    this.clock = clock;
  }

  Promise make(Holder holder, Duration lease, long fromMillis) {
    all.removeIf(Promise::hasEnded);
    Promise promise = new Promise(holder, lease, fromMillis);
    all.add(promise);
    return promise;
  }

  boolean binds(Promise promise) {
    return promise.bindsAt(clock.millis());
  }

  void forEachBinding(Consumer<Promise> visitor) {
    long now = clock.millis();
    for (Promise promise : all) {
      if (promise.bindsAt(now)) {
        visitor.accept(promise);
      }
    }
  }

  /** All that is promised to holders of these kinds. */
  Ids to(Holder.Kind... kinds) {
    Ids ids = new Ids();
    forEachBinding(
        promise -> {
          if (List.of(kinds).contains(promise.holder().kind())) {
            ids.addAll(promise.ids());
          }
        });
    return ids;
  }

  /** A restart ends transactions and snapshots, and renews the leases of replicas. */
  void restarted(long stoppedMillis) {
    for (Promise promise : all) {
      if (promise.holder().kind() != Holder.Kind.REPLICA) {
        promise.end();
      } else if (promise.bindsAt(stoppedMillis)) {
        promise.renew(clock.millis());
      }
    }
  }
}
