/** A command's output: results, progress and failures, made safe for a terminal. */
@NullMarked
package dev.holdfast.internal.cli.console;

import org.jspecify.annotations.NullMarked;
