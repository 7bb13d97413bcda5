package dev.holdfast.internal.store.fetch;

import java.util.Collection;

/**
 * The objects that commits after some {@code seq} created or changed.
 *
 * @param seq the last commit that this answer covers
 * @param changed the ids of the objects, ascending
 */
public record Changes(long seq, Collection<Long> changed) {}
