/**
 * The bodies of the REST API. {@link dev.holdfast.internal.protocol.message.Messages} lists them
 * all. To add a message, write a record and add one line there.
 */
@NullMarked
package dev.holdfast.internal.protocol.message;

import org.jspecify.annotations.NullMarked;
