package dev.holdfast.internal.protocol.message.graph;

import org.jspecify.annotations.Nullable;

/**
 * The answer to the upload of a blob.
 *
 * @param seq the commit; null if the blob is only staged
 * @param stamp if a replica holds it
 */
public record NewBlob(String id, long size, @Nullable Long seq, @Nullable Long stamp) {}
