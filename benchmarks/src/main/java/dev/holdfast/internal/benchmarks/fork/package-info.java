/** The processes of a run: the JVMs that measure, and the server. */
@NullMarked
package dev.holdfast.internal.benchmarks.fork;

import org.jspecify.annotations.NullMarked;
