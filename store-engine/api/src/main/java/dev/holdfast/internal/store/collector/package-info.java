/**
 * The garbage collector as an operator sees it: requests, settings, reports, and the reasons why an
 * object is alive.
 */
@NullMarked
package dev.holdfast.internal.store.collector;

import org.jspecify.annotations.NullMarked;
