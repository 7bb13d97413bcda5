package dev.holdfast.runtime;

import dev.holdfast.internal.client.tracking.TrackingProxy;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/** The static methods that enhanced code calls. */
public final class Hooks {
  private Hooks() {}

  /**
   * Wraps a collection that is assigned to a stored field straight from its constructor. Nothing
   * else can refer to the collection, so every change to it will be seen.
   *
   * @param declared the field's type, an interface
   */
  public static Object track(Object collection, Class<?> declared) {
    return TrackingProxy.track(collection, declared);
  }

  /**
   * Called before code uses only the length or one element of a field's array. The field's trap
   * stays set until code gets the array itself, so here it springs only if the array is not ready.
   */
  public static void beforeElement(Enhanced owner, long traps, @Nullable Object array, long mask) {
    long set = traps & mask;
    if (set != 0 && (traps == -1 || array == null || (set & Enhanced.WRITE) != 0)) {
      Objects.requireNonNull(owner.holdfastTrap()).springForElements(owner, mask);
    }
  }
}
