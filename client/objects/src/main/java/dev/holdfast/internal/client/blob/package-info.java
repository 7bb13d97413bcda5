/** A blob's bytes: in a {@code Spool} until it is committed, and in stored {@code Chunk}s after. */
@NullMarked
package dev.holdfast.internal.client.blob;

import org.jspecify.annotations.NullMarked;
