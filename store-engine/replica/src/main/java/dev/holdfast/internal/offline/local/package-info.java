/** What a replica keeps on its own disk: copies of objects, the outbox, and what is set aside. */
@NullMarked
package dev.holdfast.internal.offline.local;

import org.jspecify.annotations.NullMarked;
