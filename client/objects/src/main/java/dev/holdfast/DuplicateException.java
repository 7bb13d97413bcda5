package dev.holdfast;

import java.util.OptionalLong;
import org.jspecify.annotations.Nullable;

/** Two members of an {@link IndexedSet} would have the same unique key. Nothing was committed. */
public final class DuplicateException extends HoldfastException {
  private static final long serialVersionUID = 1;

  private final String index;
  private final @Nullable Long holder;

  public DuplicateException(
      String message, String index, OptionalLong holder, @Nullable Throwable cause) {
    super(message, cause);
    this.index = index;
    this.holder = holder.isPresent() ? holder.getAsLong() : null;
  }

  /** The {@linkplain Indexed#name name} of the unique index. */
  public String index() {
    return index;
  }

  /**
   * The id of the member that has the key, for {@link Workspace#find}. It is empty if that member
   * has no id yet, as when both are new.
   */
  public OptionalLong holder() {
    return holder == null ? OptionalLong.empty() : OptionalLong.of(holder);
  }
}
