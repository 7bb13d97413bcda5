package dev.holdfast.internal.simulator;

import dev.holdfast.internal.store.Holder;
import java.time.Duration;

/**
 * Objects that must stay readable for one client, until its lease may have ended. The engine may
 * keep them longer: only calls that are certain to renew the lease do so here.
 */
final class Promise {
  private final Holder holder;
  private final long leaseMillis;
  private Ids ids = new Ids();
  private long untilMillis;
  private boolean ended;

  Promise(Holder holder, Duration lease, long fromMillis) {
    this.holder = holder;
    this.leaseMillis = lease.toMillis();
    this.untilMillis = fromMillis + leaseMillis;
  }

  Holder holder() {
    return holder;
  }

  /** Not a copy. */
  Ids ids() {
    return ids;
  }

  void add(Ids more) {
    ids = ids.plus(more);
  }

  void narrowTo(Ids rest) {
    ids = ids.intersection(rest);
  }

  /** A lease that turns out to be running has run all along, so the promise binds again. */
  void renew(long fromMillis) {
    untilMillis = Math.max(untilMillis, fromMillis + leaseMillis);
  }

  void end() {
    ended = true;
  }

  boolean hasEnded() {
    return ended;
  }

  boolean bindsAt(long millis) {
    return !ended && millis < untilMillis;
  }
}
