package dev.holdfast.internal.client.registration;

import dev.holdfast.HoldfastException;
import dev.holdfast.internal.store.ObjectService;
import dev.holdfast.internal.store.ServiceInfo;
import dev.holdfast.internal.store.Terms;
import dev.holdfast.internal.store.commit.Transaction;
import java.util.Objects;
import java.util.concurrent.atomic.AtomicLong;

/**
 * The history of its service that a store has seen. It tells a restart, after which all goes on,
 * from a restore or a copy that was put back, after which an id may name another object.
 * Thread-safe.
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

  /** For the {@code epoch} of each request. */
  public String guard() {
    return terms.guard(epoch);
  }

  /** The latest commit that an answer has told of. */
  public long seen() {
    return seen.get();
  }

  public void saw(long seq) {
    seen.accumulateAndGet(seq, Math::max);
  }

  /** As {@link #follow}, for a snapshot that was just opened. */
  public void check(Transaction snapshot) {
    if (!snapshot.epoch().equals(epoch)
        || (terms.current() != null && !Objects.equals(snapshot.term(), terms.current()))) {
      follow();
    }
    saw(snapshot.seq());
  }

  /**
   * Returns whether the service was opened again.
   *
   * @throws HoldfastException if it lacks what this store has seen
   */
  public synchronized boolean follow() {
    Terms now = service.terms();
    ServiceInfo.Origin parting = now.partingFrom(terms, epoch);
    if (!service.info().epoch().equals(epoch) || (parting != null && parting.seq() < seen())) {
      throw restored();
    }
    boolean isNew = !now.equals(terms);
    terms = now;
    return isNew;
  }
}
