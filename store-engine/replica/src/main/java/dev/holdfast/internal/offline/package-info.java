/**
 * A replica: an {@code ObjectService} on a local copy, which syncs with another one when it can.
 */
@NullMarked
package dev.holdfast.internal.offline;

import org.jspecify.annotations.NullMarked;
