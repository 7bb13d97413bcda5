/** A store as a replica of its service: what it holds, what it hears of, and what is on its way. */
@NullMarked
package dev.holdfast.internal.client.registration;

import org.jspecify.annotations.NullMarked;
