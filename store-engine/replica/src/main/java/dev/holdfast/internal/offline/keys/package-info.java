/** The unique keys of the sets that a replica has, for lookups and for refusing duplicates. */
@NullMarked
package dev.holdfast.internal.offline.keys;

import org.jspecify.annotations.NullMarked;
