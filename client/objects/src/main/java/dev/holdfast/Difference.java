package dev.holdfast;

import dev.holdfast.store.MergeConflict;
import org.jspecify.annotations.Nullable;

/**
 * One value that a set-aside commit changes or conflicts over, in the program's own types. A value
 * is null where it is absent, and stays a stored {@link dev.holdfast.store.Value} where the
 * program's classes cannot load it, or where it refers to an object that is not available offline.
 *
 * @param object this thread's instance; null for a root, and if the object is gone or its class is
 *     unknown
 * @param field the name of the field or root; empty for the entries of a persistent collection
 * @param place the field and the path into it, as in {@code checks[2]}
 * @param base the value that the commit started from
 * @param theirs the value when the commit was set aside
 * @param conflict what a {@link dev.holdfast.store.Resolver} is asked to decide here; null if this
 *     change is no conflict itself
 */
public record Difference(
    @Nullable Object object,
    String field,
    String place,
    @Nullable Object base,
    @Nullable Object mine,
    @Nullable Object theirs,
    @Nullable MergeConflict conflict) {}
