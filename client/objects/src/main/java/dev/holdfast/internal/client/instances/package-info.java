/**
 * One workspace's instances. An access to a field springs a trap in {@code ObjectSpace}, which
 * fills the object and notes the read or the write.
 */
@NullMarked
package dev.holdfast.internal.client.instances;

import org.jspecify.annotations.NullMarked;
