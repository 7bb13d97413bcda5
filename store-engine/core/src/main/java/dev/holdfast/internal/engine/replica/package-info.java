/** The server's side of replicas: their leases and holdings, and the feed of changes. */
@NullMarked
package dev.holdfast.internal.engine.replica;

import org.jspecify.annotations.NullMarked;
