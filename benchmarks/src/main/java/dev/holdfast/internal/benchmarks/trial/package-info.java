/** The experiments, as they run inside a measuring JVM. Each checks its own results. */
@NullMarked
package dev.holdfast.internal.benchmarks.trial;

import org.jspecify.annotations.NullMarked;
