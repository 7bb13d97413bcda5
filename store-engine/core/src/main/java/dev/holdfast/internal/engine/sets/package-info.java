/**
 * The members and indexes of indexed sets, as keys of the ordered table: how they are laid out,
 * read, changed and searched. The package {@code indexing} does so for commits and in the
 * background.
 */
@NullMarked
package dev.holdfast.internal.engine.sets;

import org.jspecify.annotations.NullMarked;
