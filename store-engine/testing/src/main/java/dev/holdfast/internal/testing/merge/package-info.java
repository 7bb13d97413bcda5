/**
 * A model of merging lists, in which each element has an identity that no store sees. It shares no
 * code with the merge that it judges.
 */
@NullMarked
package dev.holdfast.internal.testing.merge;

import org.jspecify.annotations.NullMarked;
