/** Keeps the clusters of objects that were swapped out of the heap. */
@NullMarked
package dev.holdfast.internal.client.swap;

import org.jspecify.annotations.NullMarked;
