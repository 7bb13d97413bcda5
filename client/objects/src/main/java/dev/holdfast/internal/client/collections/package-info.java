/**
 * What the persistent map, list and set are made of: one counted B-tree, {@code Tree}, of stored
 * {@code Node}s. The list uses its positions; {@code MapRange} and {@code Elements} keep it sorted.
 * Nothing here is thread-safe.
 */
@NullMarked
package dev.holdfast.internal.client.collections;

import org.jspecify.annotations.NullMarked;
