/** The messages that steer and question the garbage collector. */
@NullMarked
package dev.holdfast.internal.protocol.message.collector;

import org.jspecify.annotations.NullMarked;
