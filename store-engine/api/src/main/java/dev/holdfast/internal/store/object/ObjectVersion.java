package dev.holdfast.internal.store.object;

/** An object at a version: the version that a commit read, or the current version in a conflict. */
public record ObjectVersion(long id, long version) {}
