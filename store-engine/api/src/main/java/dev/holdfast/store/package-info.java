/** A replica's sync status and conflicts, and the stored values that they show. */
@NullMarked
package dev.holdfast.store;

import org.jspecify.annotations.NullMarked;
