/**
 * The failures that any call to a service can end in, each with the code that it has on the wire.
 */
@NullMarked
package dev.holdfast.internal.store.error;

import org.jspecify.annotations.NullMarked;
