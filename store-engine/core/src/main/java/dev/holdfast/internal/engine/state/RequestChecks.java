package dev.holdfast.internal.engine.state;

import dev.holdfast.internal.store.error.StoreException;
import dev.holdfast.internal.store.object.Limits;
import java.time.Duration;

/** The checks of client input that several kinds of request share. */
public final class RequestChecks {
  private RequestChecks() {}

  /** Returns the name, or refuses it if it is empty or too long. */
  public static String name(String what, String name) {
    if (name.isEmpty()) {
      throw StoreException.invalid("the " + what + " is empty");
    }
    if (name.length() > Limits.NAME_LENGTH) {
      throw StoreException.tooLarge(
          "the %s is longer than the limit of %d characters".formatted(what, Limits.NAME_LENGTH));
    }
    return name;
  }

  public static void lease(Duration lease, Duration longest) {
    if (lease.compareTo(Duration.ofMillis(1)) < 0 || lease.compareTo(longest) > 0) {
      throw StoreException.invalid(
          "the lease is %d s; it must be above 0 and at most %d s"
              .formatted(lease.toSeconds(), longest.toSeconds()));
    }
  }
}
