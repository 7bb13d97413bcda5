package dev.holdfast.internal.protocol.message.access;

import java.time.Instant;

/** A secret that opens one session of the console. */
public record SignInCode(String code, Instant expires) {}
