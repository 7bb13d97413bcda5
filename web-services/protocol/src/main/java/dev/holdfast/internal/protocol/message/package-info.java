/**
 * The bodies of the REST API. {@link dev.holdfast.internal.protocol.message.Messages} lists them
 * all; a new one is a record and one line there.
 */
@NullMarked
package dev.holdfast.internal.protocol.message;

import org.jspecify.annotations.NullMarked;
