/** The data on a replica's own disk: copies of objects, the outbox, and set-aside commits. */
@NullMarked
package dev.holdfast.internal.offline.local;

import org.jspecify.annotations.NullMarked;
