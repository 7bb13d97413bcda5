package dev.holdfast.internal.protocol.message;

/** The body of a request that has no options. The body must be empty or {@code {}}. */
public record NoOptions() {}
