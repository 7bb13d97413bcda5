/**
 * A relay is a service that mirrors another service. It reads from its mirror, writes through, and
 * can leave without harm to its clients.
 */
@NullMarked
package dev.holdfast.internal.federation.relay;

import org.jspecify.annotations.NullMarked;
