package dev.holdfast.internal.cdi;

import dev.holdfast.internal.client.validation.CommitValidator;
import jakarta.validation.ValidatorFactory;
import javax.naming.InitialContext;
import javax.naming.NamingException;

/** Finds the application's Bean Validation, whose validators can have beans injected. */
final class ServerValidator {
  private ServerValidator() {}

  @SuppressWarnings("BanJNDI") // the name is fixed
  static CommitValidator find() {
    try {
      return CommitValidator.of(
          InitialContext.<ValidatorFactory>doLookup("java:comp/ValidatorFactory"));
    } catch (NamingException notInAServer) {
      return CommitValidator.ofDefaultProvider();
    }
  }
}
