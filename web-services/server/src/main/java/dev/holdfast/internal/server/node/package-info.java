/**
 * This server as one of the nodes on a database: its lease, and what it may do only while that
 * lasts.
 */
@NullMarked
package dev.holdfast.internal.server.node;

import org.jspecify.annotations.NullMarked;
