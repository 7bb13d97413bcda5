package dev.holdfast.internal.store;

import java.util.List;

/** A condition of the commit no longer holds. Read again, and retry. */
public final class ConflictException extends StoreException {
  private static final long serialVersionUID = 1;

  private final transient List<ObjectVersion> conflicts;

  public ConflictException(String message, List<ObjectVersion> conflicts) {
    super(ErrorCode.CONFLICT, message);
    this.conflicts = List.copyOf(conflicts);
  }

  /** The objects whose conditions failed, with their current versions. */
  public List<ObjectVersion> conflicts() {
    return conflicts;
  }
}
