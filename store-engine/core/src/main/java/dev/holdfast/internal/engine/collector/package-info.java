/**
 * Online, partitioned mark-and-sweep. A {@code CollectionRun} reads as the algorithm: {@code
 * Marking} finds the garbage while clients commit, one short step in the writer condemns it, and
 * the {@code Sweeper} deletes its records at leisure.
 */
@NullMarked
package dev.holdfast.internal.engine.collector;

import org.jspecify.annotations.NullMarked;
