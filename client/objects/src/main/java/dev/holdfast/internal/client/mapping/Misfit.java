package dev.holdfast.internal.client.mapping;

import dev.holdfast.HoldfastException;
import dev.holdfast.MappingException;
import dev.holdfast.internal.store.StoreException;
import dev.holdfast.store.Value;
import org.jspecify.annotations.Nullable;

/** A value that does not fit its place. It gathers the path to that place on its way out. */
final class Misfit extends RuntimeException {
  private static final long serialVersionUID = 1;
  private static final int MOST_PATH_LENGTH = 200;

  private String path = "";

  Misfit(String problem) {
    this(problem, null);
  }

  Misfit(String problem, @Nullable Throwable cause) {
    super(problem, cause, false, false);
  }

  /** What is stored cannot become the declared type. */
  static Misfit stored(Value stored, Class<?> declared) {
    return new Misfit(
        ("the stored value is %s, which cannot become a %s; declare a type that holds it, or"
                + " correct what is stored")
            .formatted(Forms.describe(stored), declared.getTypeName()));
  }

  /** A value is not of its declared type, which only an unchecked cast brings about. */
  static Misfit polluted(Object value, Class<?> declared) {
    return new Misfit(
        "it is a %s, where a %s is declared; look for an unchecked cast"
            .formatted(value.getClass().getTypeName(), declared.getTypeName()));
  }

  /** What to throw for a failure one step further in. */
  static RuntimeException within(String step, RuntimeException failure) {
    if (isAboutTheStore(failure)) {
      return failure;
    }
    Misfit misfit = of(failure);
    misfit.path = step + misfit.path;
    return misfit;
  }

  /** What to throw at the program. */
  static RuntimeException explain(String subject, RuntimeException failure) {
    if (isAboutTheStore(failure)) {
      return failure;
    }
    Misfit misfit = of(failure);
    String path =
        misfit.path.length() > MOST_PATH_LENGTH
            ? misfit.path.substring(0, MOST_PATH_LENGTH) + "..."
            : misfit.path;
    return new MappingException(subject + path + ": " + misfit.getMessage(), misfit.getCause());
  }

  /** What to throw when the program's own code has failed. */
  static RuntimeException thrownBy(String code, Throwable failure) {
    if (failure instanceof Error error) {
      throw error;
    }
    return failure instanceof RuntimeException unchecked && isAboutTheStore(unchecked)
        ? unchecked
        : new Misfit(code + " threw " + failure, failure);
  }

  /** A conflict or an outage while an element is fetched must stay what it is, to be retried. */
  private static boolean isAboutTheStore(RuntimeException failure) {
    return failure instanceof StoreException
        || (failure instanceof HoldfastException && !(failure instanceof MappingException));
  }

  private static Misfit of(RuntimeException failure) {
    if (failure instanceof Misfit misfit) {
      return misfit;
    }
    return new Misfit(
        failure instanceof MappingException
            ? String.valueOf(failure.getMessage())
            : failure.toString(),
        failure);
  }
}
