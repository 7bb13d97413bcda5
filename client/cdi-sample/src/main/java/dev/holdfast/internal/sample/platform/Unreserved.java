package dev.holdfast.internal.sample.platform;

import jakarta.inject.Inject;
import jakarta.validation.Constraint;
import jakarta.validation.ConstraintValidator;
import jakarta.validation.ConstraintValidatorContext;
import jakarta.validation.Payload;
import java.lang.annotation.Retention;
import java.lang.annotation.RetentionPolicy;

/** A constraint whose validator needs a bean, which only the server's own factory injects. */
@Constraint(validatedBy = Unreserved.Check.class)
@Retention(RetentionPolicy.RUNTIME)
public @interface Unreserved {
  String message() default "is reserved";

  Class<?>[] groups() default {};

  Class<? extends Payload>[] payload() default {};

  class Check implements ConstraintValidator<Unreserved, String> {
    @Inject Journal journal;

    @Override
    public boolean isValid(String name, ConstraintValidatorContext context) {
      return !journal.isReserved(name);
    }
  }
}
