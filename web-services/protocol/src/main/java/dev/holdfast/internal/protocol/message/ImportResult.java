package dev.holdfast.internal.protocol.message;

/** The commit that an import made, and how many objects it created. */
public record ImportResult(long seq, long objects) {}
