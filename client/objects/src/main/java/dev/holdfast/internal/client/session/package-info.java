/** The client's side of a service and its peers: snapshots, and commits with a known outcome. */
@NullMarked
package dev.holdfast.internal.client.session;

import org.jspecify.annotations.NullMarked;
