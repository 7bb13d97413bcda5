/**
 * Several real services and relays on one thread, over a network that loses, repeats and reorders.
 */
@NullMarked
package dev.holdfast.internal.simulator.federation;

import org.jspecify.annotations.NullMarked;
