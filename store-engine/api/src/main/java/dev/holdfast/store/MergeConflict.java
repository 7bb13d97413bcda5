package dev.holdfast.store;

import org.jspecify.annotations.Nullable;

/**
 * A value that a replica and someone else changed in ways that do not merge. Null stands for an
 * absent field or key.
 *
 * @param id the object's id, as a workspace's {@code find} takes it
 * @param place the field and the path into it, as in {@code doors[2]} or {@code sizes["wide"]}
 * @param base the value that both sides started from
 */
public record MergeConflict(
    long id,
    String type,
    String place,
    @Nullable Value base,
    @Nullable Value mine,
    @Nullable Value theirs) {}
