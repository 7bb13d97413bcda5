package dev.holdfast.internal.client.workspace;

import dev.holdfast.HoldfastException;
import dev.holdfast.Options;
import dev.holdfast.internal.client.validation.CommitValidator;
import org.jspecify.annotations.Nullable;

/** Whether a store validates its commits, and with what. Thread-safe. */
final class ValidationSwitch implements AutoCloseable {
  private volatile @Nullable CommitValidator validator;

  ValidationSwitch(Options options) {
    if (options.validation()) {
      try {
        Class.forName("jakarta.validation.Validation", false, getClass().getClassLoader());
      } catch (ClassNotFoundException e) {
        throw new HoldfastException(
            "Options.withValidation needs Bean Validation; add a provider such as"
                + " org.hibernate.validator:hibernate-validator to the program",
            e);
      }
      validator = CommitValidator.ofDefaultProvider();
    }
  }

  /** Returns null while validation is off. */
  @Nullable CommitValidator validator() {
    return validator;
  }

  synchronized void use(CommitValidator other) {
    close();
    validator = other;
  }

  @Override
  public synchronized void close() {
    CommitValidator used = validator;
    if (used != null) {
      used.close();
    }
  }
}
