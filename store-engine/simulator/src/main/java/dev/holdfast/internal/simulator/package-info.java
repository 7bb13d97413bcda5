/**
 * The parts that all simulations share. A {@code Scenario} runs real code on one thread from a
 * seed, and a {@code Campaign} runs many seeds on all cores. The subpackages simulate one engine,
 * offline replicas and a federation.
 */
@NullMarked
package dev.holdfast.internal.simulator;

import org.jspecify.annotations.NullMarked;
