package dev.holdfast.internal.server;

/** The server cannot start. The message is one line for the operator. */
public final class StartException extends RuntimeException {
  private static final long serialVersionUID = 1;

  StartException(String message) {
    super(message);
  }
}
