/** The messages that read and write objects: fetches, graphs, change sets and transactions. */
@NullMarked
package dev.holdfast.internal.protocol.message.graph;

import org.jspecify.annotations.NullMarked;
