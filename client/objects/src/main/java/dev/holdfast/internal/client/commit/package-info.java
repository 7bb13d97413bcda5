/** Ends a transaction: finds and sends what has changed, or takes it back. */
@NullMarked
package dev.holdfast.internal.client.commit;

import org.jspecify.annotations.NullMarked;
