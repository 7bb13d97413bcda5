/** The interfaces through which the engine gets its storage and its threads. */
@NullMarked
package dev.holdfast.internal.store.spi;

import org.jspecify.annotations.NullMarked;
