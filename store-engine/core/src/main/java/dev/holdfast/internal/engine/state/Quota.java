package dev.holdfast.internal.engine.state;

import dev.holdfast.internal.store.error.StoreException;
import java.util.HashMap;
import java.util.Map;

/**
 * Counts how many things each owner has open. The empty owner is nobody, and has no limit.
 * Thread-safe; its monitor may be entered under the store's lock.
 */
public final class Quota {
  private final int most;
  private final String things;
  private final String advice;
  private final Map<String, Integer> counts = new HashMap<>();

  public Quota(int most, String things, String advice) {
    this.most = most;
    this.things = things;
    this.advice = advice;
  }

  /** Refuses an owner who has no room for one more. */
  public synchronized void check(String owner) {
    if (!owner.isEmpty() && counts.getOrDefault(owner, 0) >= most) {
      throw StoreException.tooMany(
          "the token has reached its limit of %d %s in this service; %s, or use another token"
              .formatted(most, things, advice));
    }
  }

  public synchronized void add(String owner) {
    counts.merge(owner, 1, Integer::sum);
  }

  public synchronized void remove(String owner) {
    counts.merge(owner, -1, Integer::sum);
    counts.remove(owner, 0);
  }
}
