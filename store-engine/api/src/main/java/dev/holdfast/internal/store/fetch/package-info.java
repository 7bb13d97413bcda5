/** The requests that read objects, and their answers. */
@NullMarked
package dev.holdfast.internal.store.fetch;

import org.jspecify.annotations.NullMarked;
