/**
 * The state of one store and the only way to change it: the {@link
 * dev.holdfast.internal.engine.state.Writer}, its batches, and the snapshots that readers see.
 */
@NullMarked
package dev.holdfast.internal.engine.state;

import org.jspecify.annotations.NullMarked;
