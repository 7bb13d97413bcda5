/** Ends a transaction: finds and sends the changes, or takes them back. */
@NullMarked
package dev.holdfast.internal.client.commit;

import org.jspecify.annotations.NullMarked;
