/**
 * The messages that register a client and report its holdings. The routes call such a client a
 * replica.
 */
@NullMarked
package dev.holdfast.internal.protocol.message.registration;

import org.jspecify.annotations.NullMarked;
