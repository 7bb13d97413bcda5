package dev.holdfast.internal.store.commit;

/** One commit of a series, with its idempotency key. */
public record KeyedCommit(String key, ChangeSet changes) {}
