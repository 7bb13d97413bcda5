/**
 * Decides which workspace the calling thread uses, and when it commits: at the end of a unit of
 * work, or with a JTA transaction.
 */
@NullMarked
package dev.holdfast.internal.cdi.transaction;

import org.jspecify.annotations.NullMarked;
