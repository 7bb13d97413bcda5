/** Runs real services and relays over a network that loses, repeats and reorders messages. */
@NullMarked
package dev.holdfast.internal.simulator.federation;

import org.jspecify.annotations.NullMarked;
