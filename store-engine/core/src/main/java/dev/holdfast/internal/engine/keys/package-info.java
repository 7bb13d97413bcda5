/**
 * An ordered table of byte keys, kept as sorted runs of pages in a storage's entries. A run never
 * changes, so a list of runs is a snapshot. A batch adds a run, and merges keep their number low.
 */
@NullMarked
package dev.holdfast.internal.engine.keys;

import org.jspecify.annotations.NullMarked;
