/** Merges persistent lists, sets and maps by their changed entries, and not by their nodes. */
@NullMarked
package dev.holdfast.internal.engine.collections;

import org.jspecify.annotations.NullMarked;
