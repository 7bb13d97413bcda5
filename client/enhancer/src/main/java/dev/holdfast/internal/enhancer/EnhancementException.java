package dev.holdfast.internal.enhancer;

/** Says which classes cannot be enhanced, and what to do about each. */
public final class EnhancementException extends RuntimeException {
  EnhancementException(String message) {
    super(message);
  }

  EnhancementException(String message, Throwable cause) {
    super(message, cause);
  }
}
