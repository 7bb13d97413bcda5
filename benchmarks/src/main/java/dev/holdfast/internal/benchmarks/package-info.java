/** The benchmark's command, and the order in which it measures. */
@NullMarked
package dev.holdfast.internal.benchmarks;

import org.jspecify.annotations.NullMarked;
