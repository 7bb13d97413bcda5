package dev.holdfast.internal.protocol.message.access;

import java.time.Instant;
import org.jspecify.annotations.Nullable;

/**
 * The caller of a request: a token, or a session that the token opened.
 *
 * @param id the token's id, or {@code admin}
 * @param service null if the token covers the whole server
 */
public record Identity(
    String id, String name, Role role, @Nullable String service, @Nullable Instant expires) {}
