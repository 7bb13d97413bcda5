/**
 * Runs the real engine on one thread from a seed, and compares it with a plain model.
 *
 * <p>{@code Simulation} runs one seed. Its {@code Interleaver} races the {@code Actor}s, the
 * engine's lanes and the {@code Faults}. {@code Model} and {@code Promise} say what must be true;
 * {@code Invariants}, {@code Answers} and {@code Audit} check it. Only {@code Campaign} uses
 * threads.
 */
@NullMarked
package dev.holdfast.internal.simulator;

import org.jspecify.annotations.NullMarked;
