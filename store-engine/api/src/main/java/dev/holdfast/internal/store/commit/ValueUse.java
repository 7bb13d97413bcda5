package dev.holdfast.internal.store.commit;

/**
 * A part of an object that a transaction has read or written. A commit that must not be merged
 * depends on exactly these parts.
 */
public record ValueUse(long id) {}
