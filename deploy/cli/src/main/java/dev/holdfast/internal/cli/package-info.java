/** The {@code holdfast} command line: one class for each command. */
@NullMarked
package dev.holdfast.internal.cli;

import org.jspecify.annotations.NullMarked;
