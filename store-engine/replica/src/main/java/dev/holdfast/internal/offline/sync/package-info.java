/**
 * Keeps a replica in step with its server: pushes the outbox, pulls changes, and merges the two.
 */
@NullMarked
package dev.holdfast.internal.offline.sync;

import org.jspecify.annotations.NullMarked;
