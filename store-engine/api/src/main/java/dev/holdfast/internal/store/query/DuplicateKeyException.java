package dev.holdfast.internal.store.query;

import dev.holdfast.internal.store.error.ErrorCode;
import dev.holdfast.internal.store.error.StoreException;
import java.util.OptionalLong;

/** A commit would give two members of a set the same key in a unique index. */
public final class DuplicateKeyException extends StoreException {

  private final String index;
  private final transient OptionalLong holder;

  public DuplicateKeyException(String message, String index, OptionalLong holder) {
    super(ErrorCode.DUPLICATE, message);
    this.index = index;
    this.holder = holder;
  }

  public String index() {
    return index;
  }

  /** The object that has the key. It is absent if both objects are new in the refused commit. */
  public OptionalLong holder() {
    return holder;
  }
}
