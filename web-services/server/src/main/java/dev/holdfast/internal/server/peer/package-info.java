/** Gives the federation module its network and its threads. */
@NullMarked
package dev.holdfast.internal.server.peer;

import org.jspecify.annotations.NullMarked;
