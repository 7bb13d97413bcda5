package dev.holdfast;

/** A listener's registration. Thread-safe. */
public interface Subscription extends AutoCloseable {
  /** Removes the listener. Closing twice is harmless. */
  @Override
  void close();
}
