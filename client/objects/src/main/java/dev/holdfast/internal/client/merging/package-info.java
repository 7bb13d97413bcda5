/**
 * What the program's classes say about a replica's merges, and set-aside commits in its own types.
 */
@NullMarked
package dev.holdfast.internal.client.merging;

import org.jspecify.annotations.NullMarked;
