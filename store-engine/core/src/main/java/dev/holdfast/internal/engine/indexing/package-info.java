/**
 * Keeps the indexed sets in step with their store: what a commit does to them, how a large
 * transaction prepares that, and the merges and index builds in the background.
 */
@NullMarked
package dev.holdfast.internal.engine.indexing;

import org.jspecify.annotations.NullMarked;
