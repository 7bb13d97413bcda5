package dev.holdfast.internal.client.mapping.codec;

import dev.holdfast.HoldfastException;
import dev.holdfast.MappingException;
import dev.holdfast.internal.store.error.StoreException;
import dev.holdfast.store.Value;
import org.jspecify.annotations.Nullable;

/** A value that does not fit its place. It gathers the path to that place on its way out. */
final class ValueMismatchException extends RuntimeException {
  private static final long serialVersionUID = 1;
  private static final int MOST_PATH_LENGTH = 200;

  private String path = "";

  ValueMismatchException(String problem) {
    this(problem, null);
  }

  ValueMismatchException(String problem, @Nullable Throwable cause) {
    super(problem, cause, false, false);
  }

  /** What is stored cannot become the declared type. */
  static ValueMismatchException stored(Value stored, Class<?> declared) {
    return new ValueMismatchException(
        ("the stored value is %s, which cannot become a %s; declare a type that holds it, or"
                + " correct what is stored")
            .formatted(ValueShapes.describe(stored), declared.getTypeName()));
  }

  /** A value is not of its declared type, which only an unchecked cast brings about. */
  static ValueMismatchException polluted(Object value, Class<?> declared) {
    return new ValueMismatchException(
        "it is a %s, where a %s is declared; look for an unchecked cast"
            .formatted(value.getClass().getTypeName(), declared.getTypeName()));
  }

  /** What to throw for a failure one step further in. */
  static RuntimeException within(String step, RuntimeException failure) {
    if (isAboutTheStore(failure)) {
      return failure;
    }
    ValueMismatchException mismatch = of(failure);
    mismatch.path = step + mismatch.path;
    return mismatch;
  }

  /** What to throw at the program. */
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

  /** What to throw when the program's own code has failed. */
  static RuntimeException thrownBy(String code, Throwable failure) {
    if (failure instanceof Error error) {
      throw error;
    }
    return failure instanceof RuntimeException unchecked && isAboutTheStore(unchecked)
        ? unchecked
        : new ValueMismatchException(code + " threw " + failure, failure);
  }

  /** A conflict or an outage while an element is fetched must stay what it is, to be retried. */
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
