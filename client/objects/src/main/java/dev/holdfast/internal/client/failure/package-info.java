/** Translates a service's failures into the exceptions of the API, and paces the next attempt. */
@NullMarked
package dev.holdfast.internal.client.failure;

import org.jspecify.annotations.NullMarked;
