/**
 * Runs the real engine on one thread from a seed, and compares it with a plain model.
 *
 * <p>{@code EngineSimulation} runs one seed. Its {@code Interleaver} races the actors, the engine's
 * lanes and the storage faults. {@code Invariants} checks every step, and {@code QuietChecks}
 * checks the moments when nobody races.
 */
@NullMarked
package dev.holdfast.internal.simulator.engine;

import org.jspecify.annotations.NullMarked;
