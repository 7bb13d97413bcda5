/** ObjectBox as a contender, in a package of its own since it generates classes here. */
@NullMarked
package dev.holdfast.internal.benchmarks.objectbox;

import org.jspecify.annotations.NullMarked;
