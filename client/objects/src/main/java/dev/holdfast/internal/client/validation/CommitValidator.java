package dev.holdfast.internal.client.validation;

import dev.holdfast.HoldfastException;
import dev.holdfast.internal.client.instances.ObjectState;
import jakarta.validation.ConstraintViolation;
import jakarta.validation.ConstraintViolationException;
import jakarta.validation.Validation;
import jakarta.validation.ValidationException;
import jakarta.validation.Validator;
import jakarta.validation.ValidatorFactory;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Set;

/** Runs Bean Validation on the objects that a commit would store. Thread-safe. */
public final class CommitValidator implements AutoCloseable {
  /** The exception has all violations, but its message has to fit a log. */
  private static final int MOST_NAMED = 100;

  private final ValidatorFactory factory;
  private final boolean ownsFactory;

  private CommitValidator(ValidatorFactory factory, boolean ownsFactory) {
    this.factory = factory;
    this.ownsFactory = ownsFactory;
  }

  /** Uses a factory of the platform, whose validators may have beans injected. */
  public static CommitValidator of(ValidatorFactory factory) {
    return new CommitValidator(factory, false);
  }

  /** Uses the provider on the class path. */
  public static CommitValidator ofDefaultProvider() {
    try {
      return new CommitValidator(Validation.buildDefaultValidatorFactory(), true);
    } catch (ValidationException e) {
      throw new HoldfastException("cannot start Bean Validation: " + e.getMessage(), e);
    }
  }

  /** Throws a {@link ConstraintViolationException} if any of the objects breaks a constraint. */
  public void check(List<?> objects) {
    OwnValuesResolver resolver = new OwnValuesResolver();
    Validator validator = factory.usingContext().traversableResolver(resolver).getValidator();
    List<ConstraintViolation<?>> violations = new ArrayList<>();
    for (Object object : objects) {
      resolver.begin(object);
      // A constraint on the whole class may read any field by reflection, and asks no resolver.
      if (validator.getConstraintsForClass(object.getClass()).hasConstraints()) {
        ObjectState.fill(object);
      }
      validate(validator, object).stream()
          .sorted(Comparator.comparing(CommitValidator::describe))
          .forEach(violations::add);
    }
    if (!violations.isEmpty()) {
      throw new ConstraintViolationException(message(violations), new LinkedHashSet<>(violations));
    }
  }

  @Override
  public void close() {
    if (ownsFactory) {
      factory.close();
    }
  }

  private static Set<ConstraintViolation<Object>> validate(Validator validator, Object object) {
    try {
      return validator.validate(object);
    } catch (ValidationException e) {
      // The provider wraps a failed fetch, whose type tells the caller whether to try again.
      if (e.getCause() instanceof HoldfastException failure) {
        throw failure;
      }
      if (e.getCause() != null && e.getCause().getCause() instanceof HoldfastException failure) {
        throw failure;
      }
      throw e;
    }
  }

  private static String message(List<ConstraintViolation<?>> violations) {
    List<String> named =
        violations.stream().limit(MOST_NAMED).map(CommitValidator::describe).toList();
    int others = violations.size() - named.size();
    return "nothing was committed, since constraints are violated: "
        + String.join("; ", named)
        + (others == 0 ? "" : "; and " + others + " more");
  }

  private static String describe(ConstraintViolation<?> violation) {
    Object object = violation.getRootBean();
    ObjectState state = ObjectState.of(object);
    String owner = state == null ? "a new " + object.getClass().getName() : state.toString();
    String path = violation.getPropertyPath().toString();
    // A path has the keys of maps, and a message may have the value.
    return ((path.isEmpty() ? owner : path + " of " + owner) + ": " + violation.getMessage())
        .replaceAll("[\\p{Cc}\\p{Zl}\\p{Zp}]", " ");
  }
}
