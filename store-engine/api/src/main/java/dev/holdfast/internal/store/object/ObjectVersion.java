package dev.holdfast.internal.store.object;

/** An object at a version: one that a commit read, or the current one in a conflict. */
public record ObjectVersion(long id, long version) {}
