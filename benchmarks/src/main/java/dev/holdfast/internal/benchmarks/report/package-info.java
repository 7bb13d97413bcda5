/** The results, the targets, and the reports that compare the two. */
@NullMarked
package dev.holdfast.internal.benchmarks.report;

import org.jspecify.annotations.NullMarked;
