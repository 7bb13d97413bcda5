package dev.holdfast.internal.client.registration;

import dev.holdfast.HoldfastException;
import dev.holdfast.internal.store.ObjectService;
import dev.holdfast.internal.store.ServiceInfo;
import dev.holdfast.internal.store.Terms;
import dev.holdfast.internal.store.commit.Transaction;
import java.util.Objects;
import java.util.concurrent.atomic.AtomicLong;

/**
 * The part of its service's history that a store has seen. It tells a harmless restart from a
 * restore or a copy that was put back, after which an id may name another object. Thread-safe.
 */
public final class SeenTerms {
  private final ObjectService service;
  private final String epoch;
  private final AtomicLong seen;
  private volatile Terms terms;

  public SeenTerms(ObjectService service) {
    this.service = service;
    this.terms = service.terms();
    ServiceInfo info = service.info();
    this.epoch = info.epoch();
    this.seen = new AtomicLong(info.seq());
  }

  public static HoldfastException restored() {
    return new HoldfastException(
        "the service was restored or made anew, or put back from a copy, so its ids may name other objects; connect again");
  }

  public String epoch() {
    return epoch;
  }

  /** The value for the {@code epoch} of each request, which names the current term too. */
  public String guard() {
    return terms.guard(epoch);
  }

  /** The latest commit that any answer has mentioned. */
  public long seen() {
    return seen.get();
  }

  public void saw(long seq) {
    seen.accumulateAndGet(seq, Math::max);
  }

  /** Calls {@link #follow} if a snapshot that was just opened has another epoch or term. */
  public void check(Transaction snapshot) {
    if (!snapshot.epoch().equals(epoch)
        || (terms.current() != null && !Objects.equals(snapshot.term(), terms.current()))) {
      follow();
    }
    saw(snapshot.seq());
  }

  /**
   * Reads the service's terms anew, and returns whether the service was reopened.
   *
   * @throws HoldfastException if the service lacks a commit that this store has seen
   */
  public synchronized boolean follow() {
    Terms now = service.terms();
    ServiceInfo.Origin parting = now.partingFrom(terms, epoch);
    ServiceInfo info = service.info();
    if (!info.epoch().equals(epoch)) {
      throw restored();
    }
    if (parting != null && parting.seq() < seen()) {
      info.checkNotLagging(now, terms, seen());
      throw restored();
    }
    boolean isNew = !now.equals(terms);
    terms = now;
    return isNew;
  }
}
