package dev.holdfast.internal.simulator.engine.model;

import dev.holdfast.internal.simulator.SmallIdSet;
import dev.holdfast.internal.store.collector.Holder;
import java.time.Duration;

/**
 * Objects that must stay readable for one client, until its lease may have ended. The engine may
 * keep them longer: only calls that are certain to renew the lease do so here.
 */
public final class Promise {
  private final Holder holder;
  private final long leaseMillis;
  private SmallIdSet ids = new SmallIdSet();
  private long untilMillis;
  private boolean ended;

  public Promise(Holder holder, Duration lease, long fromMillis) {
    this.holder = holder;
    this.leaseMillis = lease.toMillis();
    this.untilMillis = fromMillis + leaseMillis;
  }

  public Holder holder() {
    return holder;
  }

  /** Returns the promised ids, not a copy. */
  public SmallIdSet ids() {
    return ids;
  }

  public void add(SmallIdSet more) {
    ids = ids.plus(more);
  }

  public void narrowTo(SmallIdSet rest) {
    ids = ids.intersection(rest);
  }

  /** A lease that turns out to be running has run all along, so the promise binds again. */
  public void renew(long fromMillis) {
    untilMillis = Math.max(untilMillis, fromMillis + leaseMillis);
  }

  public void end() {
    ended = true;
  }

  public boolean hasEnded() {
    return ended;
  }

  boolean bindsAt(long millis) {
    return !ended && millis < untilMillis;
  }
}
