/**
 * The parts of the persistent map, list and set: one counted {@code BTree} of stored {@code
 * CollectionNode}s. The list uses the tree's positions; {@code MapRange} and {@code SetElements}
 * keep the tree sorted. Only {@code ProgramOrder} is thread-safe.
 */
@NullMarked
package dev.holdfast.internal.client.collections;

import org.jspecify.annotations.NullMarked;
