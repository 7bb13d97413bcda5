package dev.holdfast.runtime;

import dev.holdfast.internal.client.tracking.Tracker;

/** The static methods that enhanced code calls. */
public final class Hooks {
  private Hooks() {}

  /**
   * Wraps a collection that is assigned to a stored field straight from its constructor. Nothing
   * else can refer to it, so every change to it will be seen.
   *
   * @param declared the field's type, an interface
   */
  public static Object track(Object collection, Class<?> declared) {
    return Tracker.track(collection, declared);
  }
}
