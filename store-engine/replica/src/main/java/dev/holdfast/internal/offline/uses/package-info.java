/** Checks the values that a commit relies on, if it must not be merged. */
@NullMarked
package dev.holdfast.internal.offline.uses;

import org.jspecify.annotations.NullMarked;
