/** Starts and stops the server: its settings, its data directory and its admin token. */
@NullMarked
package dev.holdfast.internal.server;

import org.jspecify.annotations.NullMarked;
