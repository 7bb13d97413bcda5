/** The client's side of a service: snapshots, the shared cache, commits, and being a replica. */
@NullMarked
package dev.holdfast.internal.client.session;

import org.jspecify.annotations.NullMarked;
