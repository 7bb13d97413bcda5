package dev.holdfast.internal.store;

/** A change names an object that was collected or never existed. */
public final class ObjectGoneException extends StoreException {
  private static final long serialVersionUID = 1;

  private final long id;

  public ObjectGoneException(long id) {
    super(ErrorCode.OBJECT_GONE, "object " + id + " was collected or never existed");
    this.id = id;
  }

  public long id() {
    return id;
  }
}
