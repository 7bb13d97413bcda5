package dev.holdfast.internal.protocol.message.access;

import dev.holdfast.internal.store.error.StoreException;
import java.time.Duration;
import org.jspecify.annotations.Nullable;

/**
 * The request for a token.
 *
 * @param service null for a token that covers the whole server
 * @param expiresInSeconds null for a token that never expires
 */
public record TokenRequest(
    @Nullable String name, @Nullable String service, Role role, @Nullable Long expiresInSeconds) {
  private static final int LONGEST_NAME = 200;
  private static final long LONGEST_LIFE_SECONDS = Duration.ofDays(36_600).toSeconds();

  public TokenRequest {
    if (name != null && (name.isBlank() || name.length() > LONGEST_NAME)) {
      throw StoreException.invalid("a token's name must have 1 to " + LONGEST_NAME + " characters");
    }
    if (expiresInSeconds != null
        && (expiresInSeconds < 1 || expiresInSeconds > LONGEST_LIFE_SECONDS)) {
      throw StoreException.invalid(
          "expiresInSeconds is %d; it must be from 1 to %d"
              .formatted(expiresInSeconds, LONGEST_LIFE_SECONDS));
    }
  }
}
