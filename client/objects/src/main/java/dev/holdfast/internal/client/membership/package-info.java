/** A store as a replica of its service: what it holds, what it hears of, and what is on its way. */
@NullMarked
package dev.holdfast.internal.client.membership;

import org.jspecify.annotations.NullMarked;
