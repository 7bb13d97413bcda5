package dev.holdfast;

/** A listener's registration. Thread-safe. */
public interface Subscription extends AutoCloseable {
  /** Ends it. It may be repeated. */
  @Override
  void close();
}
