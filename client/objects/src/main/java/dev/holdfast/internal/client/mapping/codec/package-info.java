/**
 * Converts Java values to stored values and back. {@code Codecs} chooses the {@code Codec} for a
 * declared type.
 */
@NullMarked
package dev.holdfast.internal.client.mapping.codec;

import org.jspecify.annotations.NullMarked;
