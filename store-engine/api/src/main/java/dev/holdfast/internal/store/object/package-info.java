/** Schemaless objects, and the limits on their size. */
@NullMarked
package dev.holdfast.internal.store.object;

import org.jspecify.annotations.NullMarked;
