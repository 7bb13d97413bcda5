package dev.holdfast.internal.protocol;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.catchThrowableOfType;

import dev.holdfast.internal.store.error.ErrorCode;
import dev.holdfast.internal.store.error.StoreException;
import org.assertj.core.api.ThrowableAssert.ThrowingCallable;

/** Asserts how a call is refused. */
public final class Refusal {
  private Refusal() {}

  public static StoreException assertRefused(
      ErrorCode code, String message, ThrowingCallable call) {
    StoreException refusal = catchThrowableOfType(StoreException.class, call);
    assertThat(refusal).as("the refusal").isNotNull().hasMessageContaining(message);
    assertThat(refusal.code()).as(refusal.getMessage()).isEqualTo(code);
    return refusal;
  }
}
