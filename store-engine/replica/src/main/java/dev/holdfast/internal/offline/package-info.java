/** The offline replica: an {@code ObjectService} on a local copy that syncs with a server. */
@NullMarked
package dev.holdfast.internal.offline;

import org.jspecify.annotations.NullMarked;
