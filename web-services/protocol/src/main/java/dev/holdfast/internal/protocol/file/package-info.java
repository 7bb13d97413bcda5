/**
 * Streaming import and export of graph files and plain JSON documents.
 *
 * <p>An import is one staged transaction, so it applies whole or not at all. Its input may be
 * gzipped, and in UTF-8, UTF-16 or UTF-32. Bad content is a {@code StoreException} that names its
 * line; an {@code IOException} always comes from the stream. No stream is closed here.
 */
@NullMarked
package dev.holdfast.internal.protocol.file;

import org.jspecify.annotations.NullMarked;
