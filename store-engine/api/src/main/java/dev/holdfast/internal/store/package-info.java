/**
 * {@link dev.holdfast.internal.store.ObjectService} is the interface at which the engine, the REST
 * layer and the clients meet. The subpackages hold its arguments and results, by topic.
 *
 * <p>Those records keep the collections and arrays that they are given, without a copy, because
 * they pass through every layer on the hot path. Do not change a collection or an array after
 * handing it over.
 */
@NullMarked
package dev.holdfast.internal.store;

import org.jspecify.annotations.NullMarked;
