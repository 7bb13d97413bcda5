/** The simulator's command line. */
@NullMarked
package dev.holdfast.internal.simulator.command;

import org.jspecify.annotations.NullMarked;
