/**
 * Moves a store to another back end beneath its running engine, which notices nothing but one slow
 * write. {@code MovableStorage} is what the engine has; a {@code StorageMove} copies, checks and
 * switches.
 */
@NullMarked
package dev.holdfast.internal.engine.migration;

import org.jspecify.annotations.NullMarked;
