package dev.holdfast.internal.protocol.message;

import dev.holdfast.internal.store.Verification;
import java.util.List;

/** A {@link Verification} as it travels, with its verdict spelt out. */
public record VerificationAnswer(boolean ok, long objects, List<String> problems) {
  static VerificationAnswer of(Verification found) {
    return new VerificationAnswer(found.ok(), found.objects(), found.problems());
  }

  Verification toVerification() {
    return new Verification(objects, problems);
  }
}
