/** Merges persistent lists, sets and maps by their changed entries, and not by their nodes. */
@NullMarked
package dev.holdfast.internal.offline.collections;

import org.jspecify.annotations.NullMarked;
