/**
 * What a replica tells about its sync and its conflicts, and the stored values in which it does.
 */
@NullMarked
package dev.holdfast.store;

import org.jspecify.annotations.NullMarked;
