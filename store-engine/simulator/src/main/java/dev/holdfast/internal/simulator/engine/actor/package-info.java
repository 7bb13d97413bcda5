/** The simulated clients and operator. Each makes one call at a time and checks the answer. */
@NullMarked
package dev.holdfast.internal.simulator.engine.actor;

import org.jspecify.annotations.NullMarked;
