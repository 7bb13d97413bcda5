/** What clients do with the kept past: list it, tag it, undo commits and erase values. */
@NullMarked
package dev.holdfast.internal.engine.history;

import org.jspecify.annotations.NullMarked;
