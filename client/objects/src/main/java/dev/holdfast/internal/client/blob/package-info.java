/**
 * A blob's bytes: in a {@code BlobSpool} until it is committed, and in stored {@code Chunk}s after.
 */
@NullMarked
package dev.holdfast.internal.client.blob;

import org.jspecify.annotations.NullMarked;
