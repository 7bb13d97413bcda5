/** The collector's requests, settings and reports, and the reasons why an object is alive. */
@NullMarked
package dev.holdfast.internal.store.collector;

import org.jspecify.annotations.NullMarked;
