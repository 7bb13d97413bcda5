/** The failures of calls to a service, each with its code on the wire. */
@NullMarked
package dev.holdfast.internal.store.error;

import org.jspecify.annotations.NullMarked;
