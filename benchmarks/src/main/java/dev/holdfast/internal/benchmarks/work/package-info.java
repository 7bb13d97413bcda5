/** The work that every contender gets: seeded graphs, and the walk that checks them. */
@NullMarked
package dev.holdfast.internal.benchmarks.work;

import org.jspecify.annotations.NullMarked;
