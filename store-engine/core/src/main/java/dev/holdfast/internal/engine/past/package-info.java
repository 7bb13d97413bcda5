/**
 * The stored past: a log of commits, the versions that they replaced, and what those keep alive.
 */
@NullMarked
package dev.holdfast.internal.engine.past;

import org.jspecify.annotations.NullMarked;
