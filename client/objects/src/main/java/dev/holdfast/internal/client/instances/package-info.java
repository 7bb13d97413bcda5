/**
 * One workspace's instances, which {@code ObjectSpace} keeps. An access to a field springs a trap,
 * and {@code TrapHandler} fills the object and notes the read or the write.
 */
@NullMarked
package dev.holdfast.internal.client.instances;

import org.jspecify.annotations.NullMarked;
