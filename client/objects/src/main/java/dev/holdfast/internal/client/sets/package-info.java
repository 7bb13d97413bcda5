/** Indexed sets: their members, and queries that see the uncommitted changes of a transaction. */
@NullMarked
package dev.holdfast.internal.client.sets;

import org.jspecify.annotations.NullMarked;
