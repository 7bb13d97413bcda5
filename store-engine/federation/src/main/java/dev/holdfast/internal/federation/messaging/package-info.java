/** Messages of bytes between services, sent to the addresses that an admin has configured. */
@NullMarked
package dev.holdfast.internal.federation.messaging;

import org.jspecify.annotations.NullMarked;
