/**
 * The values that a store has lent to its program and that cannot report their own changes: arrays,
 * converted values and collections of a concrete class. Each has a row for as long as it lives, and
 * every commit compares the rows, so that a change is stored or refused.
 */
@NullMarked
package dev.holdfast.internal.client.lending;

import org.jspecify.annotations.NullMarked;
