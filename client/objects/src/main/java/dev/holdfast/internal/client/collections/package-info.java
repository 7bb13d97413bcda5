/**
 * What the persistent map, list and set are made of: one counted B-tree, {@code Tree}, of stored
 * {@code CollectionNode}s. The list uses its positions; {@code MapRange} and {@code SetElements}
 * keep it sorted. Nothing here is thread-safe.
 */
@NullMarked
package dev.holdfast.internal.client.collections;

import org.jspecify.annotations.NullMarked;
