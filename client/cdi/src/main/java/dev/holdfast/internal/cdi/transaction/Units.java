package dev.holdfast.internal.cdi.transaction;

import dev.holdfast.ConflictException;
import dev.holdfast.HoldfastException;
import dev.holdfast.Workspace;
import dev.holdfast.internal.client.failure.ClientFailures;
import dev.holdfast.internal.client.workspace.ConflictRetry;
import java.lang.reflect.Method;
import java.util.Collections;
import java.util.IdentityHashMap;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.concurrent.Callable;
import java.util.concurrent.ConcurrentHashMap;
import java.util.function.BooleanSupplier;
import org.jspecify.annotations.Nullable;

/** Runs an application's units of work. Each needs a request. Thread-safe. */
public final class Units {
  private final WorkspaceRouter router;
  private final Workspace injected;
  private final Map<Method, ConflictRetry> retries = new ConcurrentHashMap<>();

  public Units(WorkspaceRouter router, Workspace injected) {
    this.router = router;
    this.injected = injected;
  }

  /** Starts a call, before any transaction that its method begins. */
  public Call enter(Method method, int attempts) {
    if (attempts < 1) {
      throw new HoldfastException("the attempts of @UnitOfWork must be 1 or more on " + method);
    }
    return new Call(method, attempts);
  }

  /**
   * One call of a unit. If its method begins a transaction, each attempt needs a new one, so the
   * outer half repeats it. Otherwise the inner half does, where a conflict dooms no transaction.
   */
  public final class Call {
    private final Method method;
    private final int attempts;
    private final @Nullable Object transactionBefore;

    /** Null unless the last attempt ran in a transaction of its own, which may be repeated. */
    private volatile @Nullable BooleanSupplier isTransactionUndone;

    private Call(Method method, int attempts) {
      this.method = method;
      this.attempts = attempts;
      this.transactionBefore = attempts == 1 ? null : router.transaction();
    }

    public @Nullable Object aroundTransaction(Callable<@Nullable Object> rest) throws Exception {
      return attempts == 1 ? rest.call() : repeat(rest, this::canRepeatTransaction);
    }

    public @Nullable Object insideTransaction(Callable<@Nullable Object> rest) throws Exception {
      WorkspaceSlot slot = router.slot();
      boolean isJoined = router.isJoined();
      Callable<@Nullable Object> once = isJoined ? rest : () -> slot.runUnit(injected, rest);
      // A conflict also takes back changes from before the call, which no attempt would make again.
      if (attempts == 1 || (!isJoined && slot.isInUnit()) || slot.hasChanges()) {
        return once.call();
      }
      // Another attempt would apply for a second time what this one has committed.
      int commits = slot.commits();
      BooleanSupplier isUndone = () -> slot.commits() == commits;
      Object transaction = router.transaction();
      if (transaction == null || transaction == transactionBefore) {
        return isJoined ? once.call() : repeat(once, isUndone);
      }
      isTransactionUndone = isUndone;
      router.ifCommitted(() -> isTransactionUndone = null);
      return once.call();
    }

    private boolean canRepeatTransaction() {
      BooleanSupplier isUndone = isTransactionUndone;
      isTransactionUndone = null;
      // GlassFish does not resume the caller's transaction once REQUIRES_NEW has failed to commit.
      return isUndone != null
          && isUndone.getAsBoolean()
          && router.transaction() == transactionBefore;
    }

    private @Nullable Object repeat(Callable<@Nullable Object> work, BooleanSupplier isAllowed)
        throws Exception {
      RequestWorkspaces request = Objects.requireNonNull(router.request());
      return retries
          .computeIfAbsent(method, unused -> new ConflictRetry())
          .run(
              attempts,
              () -> {
                request.hasConflicted = false;
                return work.call();
              },
              failure -> isAllowed.getAsBoolean() && isConflict(failure, request));
    }
  }

  private static boolean isConflict(Exception failure, RequestWorkspaces request) {
    Set<Throwable> seen = Collections.newSetFromMap(new IdentityHashMap<>());
    for (Throwable cause = failure; cause != null && seen.add(cause); cause = cause.getCause()) {
      if (cause instanceof ConflictException conflict) {
        return !ClientFailures.isLasting(conflict);
      }
    }
    return request.hasConflicted;
  }
}
