/** Runs real offline replicas and a real engine over a bad network. */
@NullMarked
package dev.holdfast.internal.simulator.offline;

import org.jspecify.annotations.NullMarked;
