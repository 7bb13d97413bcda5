/** Keeps some disk space back, so that a full disk can be emptied from inside. */
@NullMarked
package dev.holdfast.internal.engine.space;

import org.jspecify.annotations.NullMarked;
