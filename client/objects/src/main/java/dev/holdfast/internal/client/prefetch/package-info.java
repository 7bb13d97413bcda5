/** Decides which objects are fetched along with an object that the program touches. */
@NullMarked
package dev.holdfast.internal.client.prefetch;

import org.jspecify.annotations.NullMarked;
