package dev.holdfast.internal.client.mapping.codec;

import dev.holdfast.HoldfastException;
import dev.holdfast.MappingException;
import dev.holdfast.internal.store.error.StoreException;
import dev.holdfast.store.Value;
import org.jspecify.annotations.Nullable;

/** A value does not fit its place. The exception gathers the path to that place as it unwinds. */
final class ValueMismatchException extends RuntimeException {
  private static final int MOST_PATH_LENGTH = 200;

  private String path = "";
  private boolean isOfOtherVersion;

  ValueMismatchException(String problem) {
    this(problem, null);
  }

  ValueMismatchException(String problem, @Nullable Throwable cause) {
    super(problem, cause, false, false);
  }

  /** Reports a value that another version of the program has written, and may well load. */
  static ValueMismatchException ofOtherVersion(String problem) {
    ValueMismatchException mismatch = new ValueMismatchException(problem);
    mismatch.isOfOtherVersion = true;
    return mismatch;
  }

  boolean isOfOtherVersion() {
    return isOfOtherVersion;
  }

  /** Returns the path within the element that has failed, and the problem. */
  String detail() {
    return path + ": " + getMessage();
  }

  /** Reports a stored value that cannot become the declared type. */
  static ValueMismatchException stored(Value stored, Class<?> declared) {
    return new ValueMismatchException(
        ("the stored value is %s, which cannot become a %s; declare a type that holds it, or"
                + " correct what is stored")
            .formatted(ValueShapes.describe(stored), declared.getTypeName()));
  }

  /** Reports a Java value that is not of its declared type, which takes an unchecked cast. */
  static ValueMismatchException polluted(Object value, Class<?> declared) {
    return new ValueMismatchException(
        "it is a %s, where a %s is declared; look for an unchecked cast"
            .formatted(value.getClass().getTypeName(), declared.getTypeName()));
  }

  /** Returns the exception to throw for a failure in an element, with the step in its path. */
  static RuntimeException within(String step, RuntimeException failure) {
    if (isAboutTheStore(failure)) {
      return failure;
    }
    ValueMismatchException mismatch = of(failure);
    mismatch.path = step + mismatch.path;
    return mismatch;
  }

  /** Returns the exception to throw at the program, with the subject and path in its message. */
  static RuntimeException explain(String subject, RuntimeException failure) {
    if (isAboutTheStore(failure)) {
      return failure;
    }
    ValueMismatchException mismatch = of(failure);
    String path =
        mismatch.path.length() > MOST_PATH_LENGTH
            ? mismatch.path.substring(0, MOST_PATH_LENGTH) + "..."
            : mismatch.path;
    return new MappingException(subject + path + ": " + mismatch.getMessage(), mismatch.getCause());
  }

  /** Returns the exception to throw when the program's own code has failed. */
  static RuntimeException thrownBy(String code, Throwable failure) {
    if (failure instanceof Error error) {
      throw error;
    }
    return failure instanceof RuntimeException unchecked && isAboutTheStore(unchecked)
        ? unchecked
        : new ValueMismatchException(code + " threw " + failure, failure);
  }

  /** A conflict or outage while an element is fetched is not wrapped, so that it can be retried. */
  private static boolean isAboutTheStore(RuntimeException failure) {
    return failure instanceof StoreException
        || (failure instanceof HoldfastException && !(failure instanceof MappingException));
  }

  private static ValueMismatchException of(RuntimeException failure) {
    if (failure instanceof ValueMismatchException mismatch) {
      return mismatch;
    }
    return new ValueMismatchException(
        failure instanceof MappingException
            ? String.valueOf(failure.getMessage())
            : failure.toString(),
        failure);
  }
}
