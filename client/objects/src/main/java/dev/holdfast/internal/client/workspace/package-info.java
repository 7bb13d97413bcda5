/**
 * Instances and their transaction. An access to a field springs a trap in {@code ObjectSpace},
 * which fills the object and notes the read or write; {@code Committer} finds and sends what
 * changed.
 */
@NullMarked
package dev.holdfast.internal.client.workspace;

import org.jspecify.annotations.NullMarked;
