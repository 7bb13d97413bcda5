/** This server as one of the nodes on a database: its lease, and storage that needs the lease. */
@NullMarked
package dev.holdfast.internal.server.node;

import org.jspecify.annotations.NullMarked;
