package dev.holdfast.internal.protocol.message.graph;

import org.jspecify.annotations.Nullable;

/**
 * The commit that an import made, and how many objects it created.
 *
 * @param unreachable how many of the new objects no root reaches; null if there are none
 */
public record ImportResult(long seq, long objects, @Nullable Long unreachable) {}
