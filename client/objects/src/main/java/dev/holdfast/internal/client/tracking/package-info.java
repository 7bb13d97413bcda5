/** Collections that tell their owner before they are read or changed. */
@NullMarked
package dev.holdfast.internal.client.tracking;

import org.jspecify.annotations.NullMarked;
