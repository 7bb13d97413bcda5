package dev.holdfast.internal.client.failure;

import dev.holdfast.ConflictException;
import dev.holdfast.HoldfastException;
import dev.holdfast.NotAvailableOfflineException;
import dev.holdfast.ObjectGoneException;
import dev.holdfast.OutcomeUnknownException;
import dev.holdfast.OutdatedException;
import dev.holdfast.UnavailableException;
import dev.holdfast.internal.offline.NotReplicatedException;
import dev.holdfast.internal.store.commit.CommitConflictException;
import dev.holdfast.internal.store.error.CommitInDoubtException;
import dev.holdfast.internal.store.error.ErrorCode;
import dev.holdfast.internal.store.error.StoreException;
import dev.holdfast.internal.store.object.ObjectVersion;
import java.util.List;
import java.util.function.Supplier;

/** Translates a service's exceptions into the exceptions of the Java API. */
public final class ClientFailures {
  /** The cause of a conflict that running the same work again would only repeat. */
  private static final class Lasting extends StoreException {
    Lasting(StoreException conflict) {
      super(ErrorCode.CONFLICT, conflict.getMessage(), conflict);
    }
  }

  private ClientFailures() {}

  /** Translates a conflict with commits that are made already, as that of an undo. */
  public static ConflictException lastingConflict(StoreException conflict) {
    return new ConflictException(conflict.getMessage(), new Lasting(conflict));
  }

  public static boolean isLasting(ConflictException conflict) {
    return conflict.getCause() instanceof Lasting;
  }

  public static HoldfastException translate(StoreException failure) {
    String message = failure.getMessage();
    if (failure instanceof CommitInDoubtException) {
      return new OutcomeUnknownException(message, failure);
    }
    if (failure instanceof NotReplicatedException) {
      return new NotAvailableOfflineException(message, failure);
    }
    return switch (failure.code()) {
      case CONFLICT -> new ConflictException(message, failure);
      case OUTDATED -> new OutdatedException(message, failure);
      case OBJECT_GONE -> new ObjectGoneException(message, failure);
      case UNAVAILABLE, TOO_MANY, STORAGE_FULL -> new UnavailableException(message, failure);
      default -> new HoldfastException(message, failure);
    };
  }

  /** Returns the objects that the service blamed, or none if the client found the conflict. */
  public static List<ObjectVersion> conflictsOf(ConflictException conflict) {
    return conflict.getCause() instanceof CommitConflictException cause
        ? cause.conflicts()
        : List.of();
  }

  /** Whether the service is unreachable or busy, so that the same call may succeed later. */
  public static boolean mayPass(StoreException failure) {
    return failure.code() == ErrorCode.UNAVAILABLE || failure.code() == ErrorCode.TOO_MANY;
  }

  public static <T> T translating(Supplier<T> call) {
    try {
      return call.get();
    } catch (StoreException e) {
      throw translate(e);
    }
  }
}
