package dev.holdfast.internal.server.http;

/** The event that the routes are about to go: the last moment to answer the clients who wait. */
public record ServerStopping() {
  /** The priority of the observer that ends the waits. */
  public static final int END_WAITS = 1;

  /** The priority of the observer that waits until the answers are sent. */
  public static final int FINISH_ANSWERS = 2;
}
