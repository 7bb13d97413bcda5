/** The messages with which an operator manages peers and searches for cycles across services. */
@NullMarked
package dev.holdfast.internal.protocol.message.peer;

import org.jspecify.annotations.NullMarked;
