package dev.holdfast.internal.cli.client;

import java.time.Duration;

/** An answer, both decoded and as the server sent it, with the time that the call took. */
public record ApiAnswer<T>(T message, String json, Duration took) {}
