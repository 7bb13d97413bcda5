package dev.holdfast.internal.protocol.message.service;

import dev.holdfast.internal.store.Verification;
import java.util.List;

/** The wire form of a {@link Verification}, which also states the verdict. */
public record VerificationAnswer(boolean ok, long objects, List<String> problems) {
  public static VerificationAnswer of(Verification found) {
    return new VerificationAnswer(found.ok(), found.objects(), found.problems());
  }

  public Verification toVerification() {
    return new Verification(objects, problems);
  }
}
