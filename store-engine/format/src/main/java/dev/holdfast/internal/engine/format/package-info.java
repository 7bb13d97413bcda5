/** The bytes that the engine stores: records, entries, names and sets of ids. */
@NullMarked
package dev.holdfast.internal.engine.format;

import org.jspecify.annotations.NullMarked;
