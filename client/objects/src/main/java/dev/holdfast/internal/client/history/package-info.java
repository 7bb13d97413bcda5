/** A store's log of commits, and the feed that follows it. */
@NullMarked
package dev.holdfast.internal.client.history;

import org.jspecify.annotations.NullMarked;
