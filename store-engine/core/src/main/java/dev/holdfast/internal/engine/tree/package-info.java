/**
 * The B-tree of the persistent lists, sets and maps. {@code BTree} is the one algorithm. {@code
 * RecordTree} runs it on plain records, and the Java client runs it on persistent objects.
 */
@NullMarked
package dev.holdfast.internal.engine.tree;

import org.jspecify.annotations.NullMarked;
