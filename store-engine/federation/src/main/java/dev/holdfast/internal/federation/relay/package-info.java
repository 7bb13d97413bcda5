/**
 * A service that copies another: it reads from its own mirror, writes through, and can leave
 * without harm to its clients.
 */
@NullMarked
package dev.holdfast.internal.federation.relay;

import org.jspecify.annotations.NullMarked;
