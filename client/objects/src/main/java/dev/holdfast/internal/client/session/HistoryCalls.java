package dev.holdfast.internal.client.session;

import dev.holdfast.HoldfastException;
import dev.holdfast.NotKeptException;
import dev.holdfast.internal.client.failure.Backoff;
import dev.holdfast.internal.client.failure.ClientFailures;
import dev.holdfast.internal.engine.transaction.CommitOutcomes;
import dev.holdfast.internal.store.ObjectService;
import dev.holdfast.internal.store.ServiceInfo;
import dev.holdfast.internal.store.commit.Provenance;
import dev.holdfast.internal.store.commit.Transaction;
import dev.holdfast.internal.store.error.CommitInDoubtException;
import dev.holdfast.internal.store.error.ErrorCode;
import dev.holdfast.internal.store.error.StoreException;
import dev.holdfast.internal.store.history.AsOf;
import dev.holdfast.internal.store.history.History;
import dev.holdfast.internal.store.query.DuplicateKeyException;
import java.time.Duration;
import java.time.Instant;
import java.util.UUID;
import java.util.function.Function;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/** A store's calls to the service that keeps its history. Thread-safe. */
public final class HistoryCalls {
  private final Session session;
  private final ObjectService keeper;
  private final Duration patience;

  public HistoryCalls(Session session) {
    this(session, session.service(), session.options().patience());
  }

  /**
   * @param keeper for a replica its server, with the ids that the program is shown
   * @param patience how long to ask for the outcome of an undo whose answer was lost
   */
  public HistoryCalls(Session session, ObjectService keeper, Duration patience) {
    this.session = session;
    this.keeper = keeper;
    this.patience = patience;
  }

  /** Opens a state, which the caller ends. */
  public PastState open(AsOf state) {
    return new PastState(session, this, state);
  }

  /** Makes a repeatable call, with the store's patience. */
  public <T> T ask(Function<ObjectService, T> call) {
    return translating(() -> session.patiently(() -> call.apply(keeper)));
  }

  /** Makes a call that must not be repeated, and that names a commit or an id. */
  public <T> T change(Function<History, T> call) {
    requireSameService();
    return translating(() -> call.apply(keeper.history()));
  }

  /** Refuses a service on which the numbers and ids that this store has seen mean other things. */
  public void requireSameService() {
    ask(unused -> session.seenTerms().follow());
  }

  /** Marks a commit of the service as it is now. */
  public CommitMark mark(long seq) {
    return ask(it -> CommitMark.of(seq, it.info().epoch(), it.terms(), null));
  }

  /** Throws unless the service still has the very commit that was marked. */
  public void require(CommitMark mark) {
    ServiceInfo info = ask(ObjectService::info);
    CommitMark now =
        CommitMark.of(mark.seq(), info.epoch(), ask(ObjectService::terms), mark.time());
    Instant time = mark.time();
    if (!now.equals(mark)
        || info.seq() < mark.seq()
        // An embedded store has no terms, but a commit that is made again has a later time.
        || (time != null
            && mark.term().isEmpty()
            && !session.numbering().isReplica()
            && seqAt(time) != mark.seq())) {
      throw mark.lost();
    }
  }

  /** See {@link dev.holdfast.CommitLog#erase}. */
  public boolean erase(long id) {
    Function<History, Boolean> erasure =
        history -> {
          session.registration().releaseNow();
          return history.erase(id, session.provenance(null));
        };
    if (change(erasure)) {
      return true;
    }
    // An instance that the program has dropped holds its object until the JVM collects it.
    System.gc();
    return change(erasure);
  }

  /** Repeats an undo under one idempotency key until the service tells its outcome. */
  public long undo(long seq, @Nullable String note) {
    Provenance provenance = session.provenance(note);
    String key = UUID.randomUUID().toString();
    requireSameService();
    Backoff backoff = Backoff.forOutage();
    StoreException unknown = null;
    for (boolean first = true; ; first = false) {
      try {
        if (!first) {
          session.seenTerms().follow();
        }
        long made = keeper.history().undo(seq, provenance, key).seq();
        if (!session.numbering().isReplica()) {
          session.seenTerms().saw(made);
        }
        return made;
      } catch (StoreException e) {
        unknown = e instanceof CommitInDoubtException ? e : unknown;
        if (CommitOutcomes.isRefusal(e) || (unknown == null && !ClientFailures.mayPass(e))) {
          throw refusalOfUndo(e);
        }
        if (session.isClosed()
            || backoff.isOver(unknown == null ? session.options().patience() : patience)) {
          throw ClientFailures.translate(unknown == null ? e : unknown);
        }
      }
      backoff.pause();
    }
  }

  /** For calls that name no transaction and no epoch, so that only the past can have expired. */
  static <T> T translating(Supplier<T> call) {
    try {
      return call.get();
    } catch (StoreException e) {
      throw translate(e);
    }
  }

  private long seqAt(Instant time) {
    Transaction state = ask(it -> it.begin(Transaction.DEFAULT_LEASE, new AsOf.Time(time)));
    session.rollback(state.id());
    return state.seq();
  }

  private static HoldfastException refusalOfUndo(StoreException refusal) {
    if (refusal instanceof DuplicateKeyException duplicate) {
      return CommitSender.duplicateOf(duplicate, IdNumbering.SAME);
    }
    return refusal.code() == ErrorCode.CONFLICT
        ? ClientFailures.lastingConflict(refusal)
        : translate(refusal);
  }

  private static HoldfastException translate(StoreException failure) {
    return failure.code() == ErrorCode.EXPIRED
        ? new NotKeptException(failure.getMessage(), failure)
        : ClientFailures.translate(failure);
  }
}
