package dev.holdfast.internal.protocol.message.access;

import java.time.Instant;
import org.jspecify.annotations.Nullable;

/** A token as operators see it. Only the answer that issues it has the secret, {@code token}. */
public record TokenDescription(
    String id,
    String name,
    @Nullable String service,
    Role role,
    Instant created,
    @Nullable Instant expires,
    @Nullable String token) {
  public TokenDescription withSecret(String secret) {
    return new TokenDescription(id, name, service, role, created, expires, secret);
  }

  /** Leaves out the secret. */
  @Override
  public String toString() {
    return "token " + id;
  }
}
