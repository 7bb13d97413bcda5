/** What a command shows its user: results, progress and failures, safe for a terminal. */
@NullMarked
package dev.holdfast.internal.cli.console;

import org.jspecify.annotations.NullMarked;
