/**
 * Runs a program's migrations: it finds the objects that need a step, and commits them in batches.
 * The mark that a step has run is a field of the object, which each commit keeps up.
 */
@NullMarked
package dev.holdfast.internal.client.migration;

import org.jspecify.annotations.NullMarked;
