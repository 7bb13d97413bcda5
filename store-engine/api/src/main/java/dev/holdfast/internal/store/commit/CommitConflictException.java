package dev.holdfast.internal.store.commit;

import dev.holdfast.internal.store.error.ErrorCode;
import dev.holdfast.internal.store.error.StoreException;
import dev.holdfast.internal.store.object.ObjectVersion;
import java.util.List;

/** A condition of the commit no longer holds. Read again, and retry. */
public final class CommitConflictException extends StoreException {
  private final transient List<ObjectVersion> conflicts;

  /** A conflict that concerns no object in particular. */
  public CommitConflictException(String message) {
    this(message, List.of());
  }

  public CommitConflictException(String message, List<ObjectVersion> conflicts) {
    super(ErrorCode.CONFLICT, message);
    this.conflicts = List.copyOf(conflicts);
  }

  /** The objects whose conditions failed, with their current versions. */
  public List<ObjectVersion> conflicts() {
    return conflicts;
  }
}
