package dev.holdfast.internal.store.error;

/** A change names an object that was collected or never existed. */
public final class MissingObjectException extends StoreException {
  private final long id;

  public MissingObjectException(long id) {
    super(ErrorCode.OBJECT_GONE, "object " + id + " was collected or never existed");
    this.id = id;
  }

  public long id() {
    return id;
  }
}
