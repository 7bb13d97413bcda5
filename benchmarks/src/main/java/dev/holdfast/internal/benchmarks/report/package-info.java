/** What was measured, the targets, and the reports that follow from the two. */
@NullMarked
package dev.holdfast.internal.benchmarks.report;

import org.jspecify.annotations.NullMarked;
