package dev.holdfast.internal.federation.relay;

import dev.holdfast.internal.engine.Engine;
import dev.holdfast.internal.engine.transaction.CommitOutcomes;
import dev.holdfast.internal.store.commit.CommitResult;
import dev.holdfast.internal.store.error.CommitInDoubtException;
import dev.holdfast.internal.store.error.ErrorCode;
import dev.holdfast.internal.store.error.StoreException;
import java.time.Duration;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import java.util.function.Supplier;

/**
 * The transactions whose commit a relay may have passed on without learning the outcome. It keeps a
 * repeat from being told no while the earlier attempt may have applied, or may yet. Thread-safe.
 */
final class SentCommits {
  private record Attempt(String upstream, long atMillis) {}

  private final Engine engine;
  private final UpstreamRegistration upstream;
  private final Map<String, Attempt> unsettled = new ConcurrentHashMap<>();

  SentCommits(Engine engine, UpstreamRegistration upstream) {
    this.engine = engine;
    this.upstream = upstream;
  }

  CommitResult send(String transaction, boolean hasTwin, Supplier<CommitResult> commit) {
    // One that is over may have been sent before a restart.
    boolean isOver = engine.ownerOf(transaction).isEmpty();
    Attempt attempt = new Attempt(upstream.url(), engine.parts().store().nowMillis());
    Attempt earlier = unsettled.putIfAbsent(transaction, attempt);
    try {
      CommitResult result = commit.get();
      unsettled.remove(transaction);
      return result;
    } catch (CommitInDoubtException e) {
      // An attempt beside this one may have been refused meanwhile.
      unsettled.putIfAbsent(transaction, attempt);
      throw e;
    } catch (StoreException e) {
      if (earlier == null) {
        unsettled.remove(transaction);
      }
      if ((e instanceof FormerTokenException && (isOver || earlier != null))
          || (earlier != null && leavesDoubt(e, earlier, hasTwin))) {
        throw unknown(e);
      }
      throw e;
    }
  }

  /** Returns what to say when a transaction's twin cannot be rolled back. */
  StoreException ofRollback(String transaction, FormerTokenException refusal) {
    return unsettled.containsKey(transaction) ? unknown(refusal) : refusal;
  }

  void forgetOlderThan(Duration age) {
    long oldest = engine.parts().store().nowMillis() - age.toMillis();
    unsettled
        .entrySet()
        .removeIf(it -> it.getValue().atMillis() < oldest && engine.ownerOf(it.getKey()).isEmpty());
  }

  /** Only the end of a twin, as told where it was opened, stops an attempt that is under way. */
  private boolean leavesDoubt(StoreException refusal, Attempt earlier, boolean hasTwin) {
    return CommitOutcomes.leavesDoubt(refusal)
        || (refusal.code() == ErrorCode.EXPIRED
            && !(hasTwin && earlier.upstream().equals(upstream.url())));
  }

  private static CommitInDoubtException unknown(StoreException refusal) {
    return new CommitInDoubtException(
        "this relay may have passed the commit on before, and cannot learn its outcome now",
        refusal);
  }
}
