package dev.holdfast;

import org.jspecify.annotations.Nullable;

/**
 * The properties that a store's rules look at, and the events that they wait for. Rules run on a
 * background thread, in the order of the events. Thread-safe.
 *
 * <p>Programs do not implement this interface; later releases add methods.
 */
public interface PolicyContext {
  /** A number, a boolean or a string; null if the property has no value. */
  @Nullable Object get(String property);

  /** NaN, for which every comparison is false, unless the property is a number. */
  default double number(String property) {
    return get(property) instanceof Number number ? number.doubleValue() : Double.NaN;
  }

  /**
   * Gives a property a value, which hides what the store measures for it. A change is an event of
   * the same name.
   *
   * @param value a number, a boolean or a string; null takes it back
   */
  void set(String property, @Nullable Object value);

  void fire(String event);
}
