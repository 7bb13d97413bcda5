/** Metrics for Prometheus, and the recent history that the console draws. */
@NullMarked
package dev.holdfast.internal.server.monitor;

import org.jspecify.annotations.NullMarked;
