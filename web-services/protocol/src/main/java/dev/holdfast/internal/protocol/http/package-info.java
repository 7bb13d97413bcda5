/** The client side of the REST API: a service over HTTP, and the transport beneath it. */
@NullMarked
package dev.holdfast.internal.protocol.http;

import org.jspecify.annotations.NullMarked;
