/** The records that a store has fetched, and about how much heap they take. */
@NullMarked
package dev.holdfast.internal.client.cache;

import org.jspecify.annotations.NullMarked;
