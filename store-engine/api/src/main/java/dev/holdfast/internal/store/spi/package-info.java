/** What the engine needs from its surroundings: storage, and threads to run on. */
@NullMarked
package dev.holdfast.internal.store.spi;

import org.jspecify.annotations.NullMarked;
