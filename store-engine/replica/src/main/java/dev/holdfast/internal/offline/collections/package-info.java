/**
 * Merges persistent lists, sets and maps by the entries that a commit changed, not by their nodes.
 */
@NullMarked
package dev.holdfast.internal.offline.collections;

import org.jspecify.annotations.NullMarked;
