/** Turns the failures of a service into those of the API, and paces the next attempt. */
@NullMarked
package dev.holdfast.internal.client.failure;

import org.jspecify.annotations.NullMarked;
