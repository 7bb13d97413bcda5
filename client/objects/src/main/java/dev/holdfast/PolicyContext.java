package dev.holdfast;

import org.jspecify.annotations.Nullable;

/**
 * The properties that a store's rules look at, and the events that they wait for. Rules run on a
 * background thread, in the order of the events. Thread-safe.
 *
 * <p>Programs do not implement this interface; later releases add methods.
 */
public interface PolicyContext {
  /** Returns a number, a boolean or a string, or null if the property has no value. */
  @Nullable Object get(String property);

  /** Returns a numeric property, or else NaN, for which every comparison is false. */
  default double number(String property) {
    return get(property) instanceof Number number ? number.doubleValue() : Double.NaN;
  }

  /**
   * Gives a property a value, which hides the value that the store measures. A change fires an
   * event with the property's name.
   *
   * @param value a number, a boolean or a string; null removes the value that was set
   */
  void set(String property, @Nullable Object value);

  void fire(String event);
}
