/**
 * The server's own small records, such as tokens: in the data directory, or in the database that
 * all nodes share.
 */
@NullMarked
package dev.holdfast.internal.server.shelf;

import org.jspecify.annotations.NullMarked;
