/** Puts a store together from a service, a session and the mapping of classes. */
@NullMarked
package dev.holdfast.internal.client;

import org.jspecify.annotations.NullMarked;
