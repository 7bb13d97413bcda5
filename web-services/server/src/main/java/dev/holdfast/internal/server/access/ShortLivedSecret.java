package dev.holdfast.internal.server.access;

import java.time.Instant;

/**
 * A session or a sign-in code, as it is stored.
 *
 * @param token names the token that the secret stands for; see {@link Tokens#referenceTo}
 */
public record ShortLivedSecret(String sha256, String token, Instant expires) {}
