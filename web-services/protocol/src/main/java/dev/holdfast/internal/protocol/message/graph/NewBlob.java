package dev.holdfast.internal.protocol.message.graph;

import org.jspecify.annotations.Nullable;

/**
 * The answer to the upload of a blob.
 *
 * @param seq the number of the commit; null if the blob is only staged
 * @param stamp present if a registered client holds the blob
 */
public record NewBlob(String id, long size, @Nullable Long seq, @Nullable Long stamp) {}
