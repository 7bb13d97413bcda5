/**
 * Schemaless objects and {@link dev.holdfast.internal.store.ObjectService}, the interface at which
 * engine, REST layer and clients meet.
 *
 * <p>The records here keep the collections and arrays they are given, without a copy, because they
 * pass through every layer on the hot path. Change none after handing it over.
 */
@NullMarked
package dev.holdfast.internal.store;

import org.jspecify.annotations.NullMarked;
