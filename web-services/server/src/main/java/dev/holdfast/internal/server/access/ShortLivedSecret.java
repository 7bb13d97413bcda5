package dev.holdfast.internal.server.access;

import java.time.Instant;

/**
 * A session or a sign-in code, as it is stored.
 *
 * @param token tells the one that it stands for
 */
public record ShortLivedSecret(String sha256, String token, Instant expires) {}
