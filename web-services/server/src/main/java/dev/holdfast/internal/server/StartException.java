package dev.holdfast.internal.server;

/** The server cannot start. The message is one line for the operator. */
public final class StartException extends RuntimeException {
  StartException(String message) {
    super(message);
  }
}
