/** Indexed sets and queries: what a client asks about them, and what it is told. */
@NullMarked
package dev.holdfast.internal.store.query;

import org.jspecify.annotations.NullMarked;
