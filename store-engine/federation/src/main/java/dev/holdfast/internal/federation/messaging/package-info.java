/**
 * How services reach each other: by messages of bytes, to the addresses that an admin has
 * configured.
 */
@NullMarked
package dev.holdfast.internal.federation.messaging;

import org.jspecify.annotations.NullMarked;
