package dev.holdfast.internal.protocol.message;

/** The body of a request that has no options: it may only be empty or {@code {}}. */
public record NoOptions() {}
