/**
 * Runs an embedded H2 database so that a power cut loses no synced commit and its file stays small.
 */
@NullMarked
package dev.holdfast.internal.relational.h2;

import org.jspecify.annotations.NullMarked;
