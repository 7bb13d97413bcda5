/** Holdfast and its peers behind one interface, each used as its own manual advises. */
@NullMarked
package dev.holdfast.internal.benchmarks.contender;

import org.jspecify.annotations.NullMarked;
