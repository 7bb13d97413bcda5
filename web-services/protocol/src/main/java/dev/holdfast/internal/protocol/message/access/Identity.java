package dev.holdfast.internal.protocol.message.access;

import java.time.Instant;
import org.jspecify.annotations.Nullable;

/**
 * Who is calling: a token, or the session that it opened.
 *
 * @param id the token's, or {@code admin}
 * @param service null for the whole server
 */
public record Identity(
    String id, String name, Role role, @Nullable String service, @Nullable Instant expires) {}
