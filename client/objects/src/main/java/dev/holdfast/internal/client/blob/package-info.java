/** A blob's bytes: in a {@code BlobSpool} before its commit, and in {@code Chunk}s after. */
@NullMarked
package dev.holdfast.internal.client.blob;

import org.jspecify.annotations.NullMarked;
